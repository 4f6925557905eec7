function f(i32 i, i32 n, i32 m) {
    i32 old, t
B1:
B2:
    old = i
B3:
    i = i + 1
    if i < m goto B3
B4:
    t = old * 4
    print t
    i = i + 1
    if i < n goto B2
B5:
    return
}
