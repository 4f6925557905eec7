function f() -> i32 {
    i32 r
    slot a[4]
    a[0] = 1
    r = a[0] !volatile
    return r
}
