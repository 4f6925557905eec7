function f() -> struct{size 4, align 4, i32 at 0} {
    slot a[4]
    a[0] = 1
    return &a
}
