function f(ptr p, ptr q, i64 i, i64 n) {
B1:
B2:
    *p = i !class=1
    q[i] = 2.0 !class=2
    if i != 16 goto B4
B3:
    *p = n !class=1
B4:
    i = i + 8
    if i < n goto B2
B5:
    return
}
