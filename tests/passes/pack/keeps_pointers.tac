function f(ptr p, ptr q) {
    p[0] = q
    p[8] = q
    return
}
