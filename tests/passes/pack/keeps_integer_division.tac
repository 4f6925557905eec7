function f(ptr p, i32 k) {
    i32 a, b, c, d
    a = p[0]
    b = p[4]
    c = p[8]
    d = p[12]
    a = a / k
    b = b / k
    c = c / k
    d = d / k
    p[0] = a
    p[4] = b
    p[8] = c
    p[12] = d
    return
}
