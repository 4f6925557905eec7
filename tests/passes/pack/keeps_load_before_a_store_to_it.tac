# passes: pack,dead-vars
function f(ptr p !restrict, ptr q !restrict, f64 k) {
    f64 a, b, c, d
    a = *q
    *q = k
    b = q[8]
    c = a * k
    d = b * k
    *p = c
    p[8] = d
    return
}
