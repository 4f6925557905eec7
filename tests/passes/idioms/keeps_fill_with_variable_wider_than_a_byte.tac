function f(ptr p, i32 x, i64 i, i64 n) {
B1:
B2:
    p[i] = x
    i = i + 4
    if i < n goto B2
B3:
    return
}
