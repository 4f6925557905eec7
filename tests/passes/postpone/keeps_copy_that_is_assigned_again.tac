function f(ptr p, ptr q) -> ptr {
    ptr t
    t = p
    p = p + 4
    t = q
    *t = 0
    return p
}
