function f(f64 x, f64 y) -> i32 !trapping_math {
    i32 r
    r = 0
    if x < 0.0 goto B2
B1:
    r = y > 1.0
B2:
    return r
}
