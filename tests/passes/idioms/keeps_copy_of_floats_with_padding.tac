function f(ptr p !restrict, ptr q, i64 i, i64 n) {
    f80 x
B1:
B2:
    x = q[i]
    p[i] = x
    i = i + 16
    if i < n goto B2
B3:
    return
}
