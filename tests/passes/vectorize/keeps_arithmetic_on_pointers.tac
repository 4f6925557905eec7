function f(ptr p, ptr base, i64 n) {
    i64 i, x
    ptr q
B1:
    i = 0
B2:
    x = p[i]
    q = base + x
    p[i] = q
    i = i + 8
    if i < n goto B2
B3:
    return
}
