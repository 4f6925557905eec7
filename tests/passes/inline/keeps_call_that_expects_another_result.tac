function g() -> i32 {
    return 1
}
function f() -> i64 {
    i64 x
    x = call g()
    return x
}
