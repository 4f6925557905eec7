function f(ptr p, i32 n) {
    i32 i
    i8 byte
B1:
    i = 0
B2:
    *p = byte
    byte = byte + 1 !wraps
    i = i + 1
    if i < n goto B2
B3:
    return
}
