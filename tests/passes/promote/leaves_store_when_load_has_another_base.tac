function f(ptr p, ptr q, i32 i, i32 n) {
    i32 x
B1:
B2:
    p[0] = i
    x = q[4]
    i = i + x
    if i < n goto B2
B3:
    return
}
