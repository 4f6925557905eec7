function f(f32 x) -> i8 {
    i8 r
    slot u[4]
    u[0] = x
    u[0] = 1_i8
    r = u[3]
    return r
}
