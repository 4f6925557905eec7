function f(ptr p, i16 x) {
    i8 a, b
    i16 y
    a = trunc(x)
    p[0] = a
    x = x * 3
    y = x >>> 8
    b = trunc(y)
    p[1] = b
    return
}
