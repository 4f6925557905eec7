function f(ptr p, i32 x) {
B1:
    if x > 0 goto B3
B2:
    *p = 1 !volatile
    goto B4
B3:
    *p = 2 !volatile
B4:
    return
}
