function f(ptr p) {
    p[0] = 1_i32
    p = p + 4
    p[0] = 2_i32
    return
}
