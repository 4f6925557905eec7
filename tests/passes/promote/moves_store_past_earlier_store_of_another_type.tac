function f(ptr p, ptr q, i64 n) {
    i64 i
B1:
    i = 0
B2:
    q[i] = 2.0 !class=2
    *p = i !class=1
    i = i + 8
    if i < n goto B2
B3:
    return
}
