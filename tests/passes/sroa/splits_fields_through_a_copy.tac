function f(i32 x, f64 y) -> f64 {
    f64 r
    slot a[16]
    slot b[16]
    a[0] = x
    a[8] = y
    memcpy(&b, &a, 16_i64)
    r = b[8]
    return r
}
