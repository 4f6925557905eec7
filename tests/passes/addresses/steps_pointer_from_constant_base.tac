function f(i64 i, i64 n) {
    i64 t
B1:
B2:
    t = i * 12
    4096_ptr[t] = t
    i = i + 1
    if i < n goto B2
B3:
    return
}
