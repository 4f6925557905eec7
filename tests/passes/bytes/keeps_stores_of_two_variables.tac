function f(ptr p, i16 x, i16 other) {
    i8 a, b
    i16 y
    a = trunc(other)
    y = x >>> 8
    b = trunc(y)
    p[0] = a
    p[1] = b
    return
}
