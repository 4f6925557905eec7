function f(ptr p, i64 n) {
    i64 i
    i32 x, small, y
B1:
    i = 0
B2:
    x = p[i]
    small = x & 255
    y = small / -1
    p[i] = y
    i = i + 4
    if i < n goto B2
B3:
    return
}
