function f(ptr p, ptr q, i64 i, i64 n) {
B1:
B2:
    p[i] = 0_i8
    goto B3
B3:
    *q = i
    i = i + 1
    if i < n goto B2
B4:
    return
}
