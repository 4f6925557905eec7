function f(ptr p, ptr end) {
    i32 x
    i8 low
B1:
B2:
    x = p[-4]
    low = trunc(x)
    *p = low
    p = p + 4
    if p != end goto B2
B3:
    return
}
