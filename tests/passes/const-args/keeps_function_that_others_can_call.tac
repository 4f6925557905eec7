function g(i32 x) {
    print x
    return
}
function h(i32 x) !internal {
    print x
    return
}
function f() -> ptr {
    call g(1_i32)
    call h(1_i32)
    return &h
}
