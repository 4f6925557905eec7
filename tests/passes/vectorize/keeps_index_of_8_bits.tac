function f(ptr p, i8 k, i64 n) {
    i64 i, w
B1:
    i = 0
B2:
    w = zext(k)
    p[w] = 0_i8
    k = k + 1 !wraps
    i = i + 1
    if i < n goto B2
B3:
    return
}
