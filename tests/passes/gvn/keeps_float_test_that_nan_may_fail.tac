function f(f64 x, f64 y) -> i32 {
B1:
    if x < y goto B3
B2:
    if x >= y goto B4
B3:
    return 1
B4:
    return 2
}
