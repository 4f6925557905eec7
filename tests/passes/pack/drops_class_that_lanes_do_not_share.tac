function f(ptr p, f64 k) {
    p[0] = k !class=1
    p[8] = k !class=2
    return
}
