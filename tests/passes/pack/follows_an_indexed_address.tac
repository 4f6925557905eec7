# passes: pack,dead-vars
function f(ptr p, i64 i) {
    f64 a, b, c, d
    ptr r
    r = p + i
    a = p[i]
    b = r[8]
    c = sqrt(a)
    d = sqrt(b)
    r[8] = d
    p[i] = c
    return
}
