function f() -> i32 {
    i32 r
    slot a[4]
    a[0] = 1_i32 !volatile
    r = a[0]
    return r
}
