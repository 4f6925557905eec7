function f(ptr p, ptr q) -> i32 {
    i8 a, b
    i32 x, y, z, r
    a = p[4]
    *q = 0_i8
    x = zext(a)
    z = x << 8
    b = p[5]
    y = zext(b)
    r = z | y
    return r
}
