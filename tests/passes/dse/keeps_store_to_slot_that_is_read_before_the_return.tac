function f(i64 i) -> i32 {
    i32 x
    slot a[8]
    a[0] = 1
    x = a[i]
    return x
}
