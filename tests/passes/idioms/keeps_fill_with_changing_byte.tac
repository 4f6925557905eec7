function f(ptr p, ptr end, i8 byte) {
B1:
B2:
    *p = byte
    byte = byte + 1 !wraps
    p = p + 1
    if p != end goto B2
B3:
    return
}
