function f(i32 n) -> i32 {
    i32 m, r
B1:
    if n <= 1 goto B3
B2:
    m = n - 1
    r = call f(m)
    r = n * r
    return r
B3:
    return 1
}
