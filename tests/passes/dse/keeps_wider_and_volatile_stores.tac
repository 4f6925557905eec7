function f(ptr p) {
    p[0] = 1_i32
    p[0] = 2_i16
    p[8] = 3_i32 !volatile
    p[8] = 4_i32
    return
}
