function f(f64 x) -> i32 {
B1:
    if x < 1.0 goto B2 else B3
B2:
    return 1
B3:
    return 2
}
