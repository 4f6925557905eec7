function f(i32 x) -> i32 {
    i32 t, r
    t = x + 1 !wraps
    r = t + 1
    return r
}
