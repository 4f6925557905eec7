function f(i32 i, i32 k) {
    i32 t
B1:
B2:
    t = i
    i = t - k
    k = k ^ i
    if t == 0 goto B4
B3:
    print t
    goto B2
B4:
    return
}
