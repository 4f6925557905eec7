function f(ptr p) {
    i32 x
B1:
B2:
    x = *p
    x = x + 1
    *p = x !volatile
    if x < 9 goto B2
B3:
    return
}
