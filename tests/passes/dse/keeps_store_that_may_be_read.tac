import function g
function f(ptr p, ptr q) {
    i32 x
    p[0] = 1_i32
    x = q[0]
    p[0] = x
    call g()
    p[0] = 3_i32
    return
}
