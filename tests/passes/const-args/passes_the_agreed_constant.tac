function g(i32 x, i32 y) !internal {
    print x
    print y
    return
}
function f() {
    call g(1_i32, 2_i32)
    call g(1_i32, 3_i32)
    return
}
