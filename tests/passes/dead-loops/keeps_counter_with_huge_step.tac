function f(i64 i, i64 n) {
B1:
B2:
    i = i + 0x8000000000000000
    if i != n goto B2
B3:
    return
}
