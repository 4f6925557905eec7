function f(ptr p, i64 i, i64 n) {
B1:
B2:
    p[i] = 1_i128
    i = i + 16
    if i < n goto B2
B3:
    return
}
