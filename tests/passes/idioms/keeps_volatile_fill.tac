function f(ptr p, ptr end) {
B1:
B2:
    *p = 0_i8 !volatile
    p = p + 1
    if p != end goto B2
B3:
    return
}
