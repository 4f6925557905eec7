import function g
function f(ptr p) {
    slot a[4]
    slot b[4]
    a[0] = 1_i32
    b[0] = 2_i32
    call g(&a)
    *p = &b
    return
}
