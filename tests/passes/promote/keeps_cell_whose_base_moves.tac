function f(ptr p, ptr end) {
    i32 x
B1:
B2:
    x = *p
    x = x + 1
    *p = x
    p = p + 4
    if p != end goto B2
B3:
    return
}
