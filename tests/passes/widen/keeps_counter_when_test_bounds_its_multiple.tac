function f(ptr p, i32 n) {
    i32 i, t, u
    i64 w
B1:
    i = 0
B2:
    w = zext(i)
    p[w] = 0_i8
    t = i * 4 !wraps
    u = t + 1 !wraps
    i = i + 1 !wraps
    if u ult n goto B2
B3:
    return
}
