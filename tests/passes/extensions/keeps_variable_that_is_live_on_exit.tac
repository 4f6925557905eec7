function f(ptr p, i32 n) {
    i8 c
    i32 w
    live c
B1:
    c = 0
B2:
    w = zext(c)
    print w
    c = *p
    if w < n goto B2
B3:
    return
}
