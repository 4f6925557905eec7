function f(f64 a, f64 b, f64 x) -> f64 {
    f64 late, t, s
    late = x * x
    t = late + a
    s = t + b
    return s
}
