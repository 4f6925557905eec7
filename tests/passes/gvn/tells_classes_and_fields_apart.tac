function f(ptr p, ptr q) -> i32 {
    i32 x, y, z
    p[0] = 1_i32 !class=1 !field=1
    q[0] = 2.0_f32 !class=2
    q[4] = 3_i32 !class=1 !field=2
    x = p[0] !class=1 !field=1
    q[8] = 4_i8
    y = p[0] !class=1 !field=1
    z = x + y
    return z
}
