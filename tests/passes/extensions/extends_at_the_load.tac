function f(ptr p, i32 n) {
    i8 c
    i32 w
B1:
    c = 0
B2:
    w = zext(c)
    print w
    print c
    c = *p
    if w < n goto B2
B3:
    return
}
