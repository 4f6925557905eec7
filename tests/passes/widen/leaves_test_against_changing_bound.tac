function f(ptr p, i32 i) {
    i32 n
    i64 w
B1:
B2:
    w = sext(i)
    n = p[w]
    i = i + 4
    if i < n goto B2
B3:
    return
}
