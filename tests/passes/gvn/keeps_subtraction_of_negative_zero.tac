function f(f64 x) -> f64 {
    f64 r
    r = x - -0.0
    return r
}
