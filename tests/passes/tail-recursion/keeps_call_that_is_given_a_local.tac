function f(ptr p) {
    slot s[8]
    s[0] = p
    call f(&s)
    return
}
