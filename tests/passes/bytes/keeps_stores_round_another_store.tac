function f(ptr p, ptr q, i16 x) {
    i8 a, b
    i16 y
    a = trunc(x)
    y = x >>> 8
    b = trunc(y)
    p[0] = a
    *q = 0
    p[1] = b
    return
}
