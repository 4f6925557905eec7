function f() -> i32 {
    i32 r
    slot a[4]
    r = a[2]
    return r
}
