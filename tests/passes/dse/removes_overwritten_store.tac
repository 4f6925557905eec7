function f(ptr p) {
    p[0] = 1_i32
    p[4] = 2_i32
    p[0] = 3_i32
    return
}
