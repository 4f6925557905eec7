function f(f64 x, i32 n) -> i32 {
    i32 r
    r = n
    if n > 0 goto B2
B1:
    r = ftoi(x)
B2:
    return r
}
