function f(i128 i, i128 n) {
B1:
B2:
    i = i + 1
    if i < n goto B2
B3:
    return
}
