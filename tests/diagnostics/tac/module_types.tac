function f(i32 n, f64 x) -> i32 {
    n = n + x
    return n
}
