function f(ptr p !restrict, ptr q, ptr r, i64 i, i64 n) {
    i32 x
B1:
B2:
    x = q[i]
    p[i] = x
    x = r[i]
    i = i + 4
    if i < n goto B2
B3:
    return
}
