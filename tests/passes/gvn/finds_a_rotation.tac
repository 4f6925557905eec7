function f(i32 x) -> i32 {
    i32 y, z
    y = x << 5 !wraps
    z = x >>> 27
    x = y | z
    return x
}
