function f(i32 i, i32 n) {
    i32 t
B1:
B2:
    t = i << 33 !wraps
    print t
    i = i + 1
    if i < n goto B2
B3:
    return
}
