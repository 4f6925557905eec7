function f(ptr p, i32 i, i32 k, i32 n) {
    i32 t
    i64 w
B1:
B2:
    t = i + k !wraps
    w = sext(t)
    p[w] = 0_i8
    i = i + 1
    if i < n goto B2
B3:
    return
}
