function f(i32 i, i32 n) {
    i32 t
B1:
B2:
    i = i + 2
    t = i * i
    print t
    if i < n goto B2
B3:
    return
}
