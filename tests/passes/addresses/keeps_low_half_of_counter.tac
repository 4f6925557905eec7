function f(ptr p, i64 i, i64 n) {
    i32 t
B1:
B2:
    t = trunc(i)
    p[t] = 0_i8
    i = i + 1
    if i < n goto B2
B3:
    return
}
