function f(i32 x) -> i32 {
    i32 r
    ptr p
    slot a[4]
    slot b[4]
B1:
    a[0] = 1_i32
    b[0] = 2_i32
    p = &a
    if x == 0 goto B3
B2:
    p = &b
B3:
    r = *p
    return r
}
