function f(ptr p, i32 n) {
    i32 i, t
    i64 w
B1:
    i = -4
B2:
    w = zext(i)
    p[w] = 0_i8
    i = i + 1 !wraps
    t = i + 8 !wraps
    if t ult n goto B2
B3:
    return
}
