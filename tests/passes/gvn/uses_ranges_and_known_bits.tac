function f(i8 c) -> i32 {
    i32 x, y, z
    x = zext(c)
    y = x & 255
    z = y / 8
    return z
}
