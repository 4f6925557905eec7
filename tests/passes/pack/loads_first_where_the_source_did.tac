# passes: pack,dead-vars
function f(ptr p, ptr q) {
    f64 a, b, c, d
    a = *q
    b = q[8]
    c = a + 1.0
    d = b + 2.0
    p[8] = d
    *p = c
    return
}
