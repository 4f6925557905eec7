function f(ptr p, ptr q, i64 n) {
    i64 i
B1:
    i = 0
B2:
    p[i] = q
    q = q + 24
    i = i + 8
    if i < n goto B2
B3:
    return
}
