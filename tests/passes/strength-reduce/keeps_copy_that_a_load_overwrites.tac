function f(ptr p, i32 i, i32 n) {
    i32 t, u
B1:
B2:
    t = i
    t = p[t]
    u = t * 4
    print u
    i = i + 1
    if i < n goto B2
B3:
    return
}
