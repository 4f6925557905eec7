function f(ptr p, ptr q, i64 n) {
    i64 i
B1:
    i = 0
B2:
    p[i] = 1
    memset(q, 0_i8, 8_i64)
    i = i + 4
    if i < n goto B2
B3:
    return
}
