function f(ptr p) {
    i32 x
B1:
B2:
    x = *p !volatile
    if x == 0 goto B2
B3:
    return
}
