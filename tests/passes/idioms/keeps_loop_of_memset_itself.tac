function memset(ptr p, i8 byte, i64 n) {
    i64 i
B1:
    i = 0
B2:
    p[i] = byte
    i = i + 1
    if i < n goto B2
B3:
    return
}
