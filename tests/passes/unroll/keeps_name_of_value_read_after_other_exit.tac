function f(ptr p) -> i32 {
    i32 i, x
B1:
    i = 0
B2:
    x = p[i]
    if x != 0 goto B4
B3:
    i = i + 4
    if i < 8 goto B2
B4:
    return x
}
