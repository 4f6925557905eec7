function f(ptr p, i16 x) {
    i8 a, b
    i16 y
    a = trunc(x)
    y = x >>> 8
    b = trunc(y)
    p[20] = a
    p[0] = a
    p[1] = b
    return
}
