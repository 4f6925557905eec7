function a() -> i32 !weak {
    return 1
}
function b() -> i32 !noinline {
    return 2
}
function c(i32 x) -> i32 {
    return x
}
function f() -> i32 {
    i32 x
    x = call a()
    x = call b()
    x = call c(1_i64)
    return x
}
