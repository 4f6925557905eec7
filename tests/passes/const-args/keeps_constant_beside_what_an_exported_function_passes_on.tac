function g(i32 x) !internal {
    print x
}
function f(i32 a) {
    call g(a)
    call g(1)
    return
}
