function f(i32 n) {
    i32 i, q
B1:
    i = 0
B2:
    q = i / 4
    print q
    i = i + 1 !wraps
    if i != n goto B2
B3:
    return
}
