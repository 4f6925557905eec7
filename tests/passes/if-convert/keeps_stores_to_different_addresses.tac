function f(ptr p, ptr q, i32 x) {
B1:
    if x > 0 goto B3
B2:
    *p = 1
    goto B4
B3:
    *q = 2
B4:
    return
}
