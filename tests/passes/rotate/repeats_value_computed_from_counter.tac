function f(i32 a, i32 i, i32 n) {
    i32 k, t
B1:
B2:
    k = a + n
    i = i + 1
    t = i ^ k
    if t >= n goto B4
B3:
    print k
    goto B2
B4:
    return
}
