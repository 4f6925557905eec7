function f(i32 i, i32 n) {
B1:
B2:
    i = i + 1 !wraps
    if i > n goto B2
B3:
    return
}
