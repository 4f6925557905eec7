function f(ptr p, i32 i, i32 j) {
    i32 t, u
B1:
B2:
    i = i + 1
    j = j - 1
    t = -4 * i
    u = -4 * j
    p[t] = u
    if i ult j goto B2
B3:
    return
}
