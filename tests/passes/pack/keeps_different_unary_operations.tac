function f(ptr p) {
    f64 a, b, c, d
    a = p[0]
    b = p[8]
    c = -a
    d = abs(b)
    p[0] = c
    p[8] = d
    return
}
