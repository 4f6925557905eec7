function f(ptr p, ptr q, i64 i, i64 n) {
    i32 x
    i64 next
B1:
B2:
    x = *q
    p[i] = x
    next = i + 4
    p[next] = 0
    i = next
    if i < n goto B2
B3:
    return
}
