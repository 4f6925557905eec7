function f(i32 i, i32 j, i32 n) {
    i32 t, u
B1:
B2:
    t = i + j
    u = t * 4
    print u
    i = i + 1
    j = j + 2
    if i < n goto B2
B3:
    return
}
