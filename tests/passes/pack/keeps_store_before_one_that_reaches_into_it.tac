function f(ptr p, f64 k) {
    p[8] = k
    p[4] = 0_i64
    p[16] = k
    return
}
