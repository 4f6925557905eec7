function f(i32 a, i32 b) -> i32 {
    i32 x, y
    x = a - b
    print x
    y = b - a
    return y
}
