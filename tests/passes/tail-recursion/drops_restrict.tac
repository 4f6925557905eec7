function f(ptr p !restrict, ptr q) {
    *p = 1
    call f(q, p)
    return
}
