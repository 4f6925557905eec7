function f(i32 i, i32 k) {
    i32 t
B1:
B2:
    t = i + k
    k = k ^ t
    if t == 0 goto B4
B3:
    print t
    i = i + 1
    goto B2
B4:
    return
}
