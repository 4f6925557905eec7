function f(ptr p, i32 n) {
    i32 i, t, u
    i64 w
B1:
    i = 0
B2:
    t = i * 2 !wraps
    u = t + 1 !wraps
    w = zext(u)
    p[w] = 0_i8
    i = i + 1 !wraps
    if i ult n goto B2
B3:
    return
}
