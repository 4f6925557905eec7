function f(i32 x) -> i32 {
    i32 y, z
    y = x + 2147483647
    z = y + 2
    return z
}
