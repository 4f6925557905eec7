# passes: pack,dead-vars
function f(ptr p !restrict, ptr q !restrict, f64 k) {
    f64 a, b, c, d
    a = q[16]
    c = a * k
    *p = c
    b = q[8]
    d = k * b
    p[8] = d
    return
}
