function f(i64 i) -> i32 {
    i32 r
    slot a[8]
    a[0] = 1_i32
    a[4] = 2_i32
    r = a[i]
    return r
}
