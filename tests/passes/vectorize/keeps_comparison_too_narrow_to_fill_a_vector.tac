function f(ptr p, i8 k, i64 n) {
    i64 i
    i32 c
B1:
    i = 0
B2:
    c = k < 5
    p[i] = c
    i = i + 4
    if i < n goto B2
B3:
    return
}
