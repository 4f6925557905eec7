function f(ptr p, i32 x) -> i32 {
    i32 y
    p[0] = x
    p[3] = 7_i8
    y = p[0]
    return y
}
