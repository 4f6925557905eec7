function f(ptr p, ptr q) -> f32 {
    f32 x
    p[0] = 1_i32 !class=1
    q[0] = 2.0_f32 !class=2
    x = p[0] !class=2
    return x
}

function g(ptr p, ptr q) {
    p[0] = 1_i32 !class=1
    q[0] = 2.0_f32 !class=2
    p[0] = 1_i32 !class=1
    return
}
