function f(i32 n) -> i32 {
    i32 r
    r = call f(n)
    r = n - r
    return r
}
