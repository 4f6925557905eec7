function f(ptr p, ptr q, i64 n) {
    i64 i, x
B1:
    i = 0
B2:
    x = q[i] !class=1
    p[i] = x !class=2
    i = i + 8
    if i < n goto B2
B3:
    return
}
