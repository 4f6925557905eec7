function f(ptr p, ptr q, i32 i, i32 n) {
    i32 x
B1:
B2:
    x = p[0]
    i = i + x
    q[4] = i
    if i < n goto B2
B3:
    return
}
