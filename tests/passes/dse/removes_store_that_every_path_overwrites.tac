function f(ptr p, i32 x) {
    p[0] = 1_i32
    if x > 0 goto L
    p[0] = 2_i32
    return
L:  p[0] = 3_i32
    return
}
