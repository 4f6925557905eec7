function f(ptr p, ptr q, i32 i, i32 n) {
    i32 x
B1:
B2:
    x = *p !class=1
    *p = i !class=2
    q[i] = x !class=2
    x = *p !class=2
    i = i + x
    if i < n goto B2
B3:
    return
}
