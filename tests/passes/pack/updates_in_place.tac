# passes: pack,dead-vars
function f(ptr p, f64 k) {
    f64 a, b, c, d
    a = *p
    c = a * k
    *p = c
    b = p[8]
    d = b * k
    p[8] = d
    return
}
