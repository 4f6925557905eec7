# passes: pack,dead-vars
function f(ptr p !restrict, ptr q, ptr r, f64 k) {
    f64 a, b, c, d
    a = *q !class=1
    *r = 0_i64 !class=2
    b = q[8] !class=1
    c = a * k
    d = b * k
    *p = c
    p[8] = d
    return
}
