function f(f64 x, f64 y, f64 z) -> f64 {
    f64 p, t, q, r, s, u
    p = x + y
    t = y + z
    q = t + x
    r = q + 0.0
    s = r / 2.0
    u = s / 3.0
    u = u * p
    return u
}
