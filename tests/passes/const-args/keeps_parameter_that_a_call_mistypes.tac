function g(i32 x) !internal {
    print x
    return
}
function f() {
    call g(1_i64)
    return
}
