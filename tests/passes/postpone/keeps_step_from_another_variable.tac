function f(ptr p, ptr q) -> ptr {
    ptr t
    t = p
    p = q + 4
    q = *q
    *t = q
    return p
}
