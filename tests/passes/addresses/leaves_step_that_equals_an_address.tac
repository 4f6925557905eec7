function f(ptr p, i64 k) -> ptr {
    i8 byte
B1:
B2:
    byte = p[k]
    p = p + k
    if byte != 0 goto B2
B3:
    return p
}
