function f(ptr p, i32 k, i32 i, i32 n) {
B1:
B2:
    *p = k
    k = k + 0
    i = i + 1
    if i < n goto B2
B3:
    return
}
