function f(i32 n) -> i32 !weak {
    i32 r
    r = call f(n)
    r = r ^ n
    return r
}
