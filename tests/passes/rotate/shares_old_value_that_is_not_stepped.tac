function f(i32 i, i32 j) {
    i32 t
B1:
B2:
    t = i
    i = j - 1
    if t == 0 goto B4
B3:
    print t
    read j
    goto B2
B4:
    return
}
