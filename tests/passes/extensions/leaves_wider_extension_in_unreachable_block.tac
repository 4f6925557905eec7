function f(ptr p, i32 n) {
    i8 c
    i32 w
    i64 wider
B1:
    c = 0
B2:
    w = zext(c)
    c = *p
    if w < n goto B2
B3:
    return
B4:
    wider = zext(c)
    print wider
    return
}
