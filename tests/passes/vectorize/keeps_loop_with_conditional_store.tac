function f(ptr p !restrict, ptr q, i64 n) {
    i64 i
    i32 x
B1:
    i = 0
B2:
    x = p[i]
    p[i] = 0
    if x == 0 goto B4
B3:
    q[i] = x
B4:
    i = i + 4
    if i < n goto B2
B5:
    return
}
