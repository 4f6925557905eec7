function f(ptr p, ptr q, i16 x) -> i8 {
    i8 a, b, c
    i16 y
    a = trunc(x)
    p[0] = a
    c = *q
    y = x >>> 8
    b = trunc(y)
    p[1] = b
    return c
}
