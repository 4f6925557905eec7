function f(ptr p, i16 x) {
    i16 y
    y = x >>> 8
    p[0] = x
    p[1] = y
    return
}
