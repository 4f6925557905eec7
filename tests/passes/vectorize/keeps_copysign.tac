function f(ptr p, f32 sign, i64 n) {
    i64 i
    f32 x, y
B1:
    i = 0
B2:
    x = p[i]
    y = x copysign sign
    p[i] = y
    i = i + 4
    if i < n goto B2
B3:
    return
}
