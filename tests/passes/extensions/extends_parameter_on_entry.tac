function f(ptr p, i8 c, i32 n) {
    i32 w
B1:
B2:
    w = zext(c)
    c = *p
    if w < n goto B2
B3:
    return
}
