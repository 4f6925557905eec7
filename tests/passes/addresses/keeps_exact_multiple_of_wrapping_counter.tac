function f(ptr p, i32 i, i32 n) {
    i32 s, t
B1:
B2:
    s = i + 1
    p[s] = 0_i8
    t = 2 + i
    p[t] = 0_i8
    i = i + 1 !wraps
    if i != n goto B2
B3:
    return
}
