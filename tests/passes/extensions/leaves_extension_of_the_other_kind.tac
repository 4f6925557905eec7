function f(ptr p, i32 n) {
    i8 c
    i32 w, signed
B1:
    c = 0
B2:
    w = zext(c)
    c = *p
    if w < n goto B2
B3:
    signed = sext(c)
    print signed
    return
}
