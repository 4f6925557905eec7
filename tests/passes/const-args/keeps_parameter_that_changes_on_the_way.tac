function g(i32 n, i32 size) !internal {
B1:
    if n == 0 goto B3
B2:
    n = n - 1
    size = size + 1
    call g(n, size)
B3:
    call h(size)
    return
}
function h(i32 size) !internal {
    print size
    return
}
function f() {
    call g(9_i32, 4_i32)
    return
}
