function f(ptr p, i16 k, i32 i, i32 n) {
    i64 w
B1:
B2:
    w = sext(k)
    p[w] = k
    k = k + 2
    i = i + 1
    if i < n goto B2
B3:
    return
}
