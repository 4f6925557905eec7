function f(i32 n) -> i32 {
    i32 m, r
B1:
    m = n - 1
    switch n {0: B4, 5: B3, default: B2}
B2:
    r = call f(m)
    r = r + n
    return r
B3:
    r = call f(m)
    r = r * n
    return r
B4:
    return 1
}
