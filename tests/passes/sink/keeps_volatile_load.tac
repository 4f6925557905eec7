function f(ptr p, i32 n) {
    i32 x
B1:
    x = *p !volatile
    if n > 0 goto B3
B2:
    print x
B3:
    return
}
