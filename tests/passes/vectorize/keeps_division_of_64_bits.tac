function f(ptr p, i64 n) {
    i64 i, x, small, y
B1:
    i = 0
B2:
    x = p[i]
    small = x & 255
    y = small / 3
    p[i] = y
    i = i + 8
    if i < n goto B2
B3:
    return
}
