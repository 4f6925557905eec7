function f(ptr p, i32 n) {
    i32 i, x
B1:
    i = 0
B2:
    x = *p
    if x == 0 goto B4
B3:
    p = p + 4
    i = i + 2
    if i != n goto B2
B4:
    return
}
