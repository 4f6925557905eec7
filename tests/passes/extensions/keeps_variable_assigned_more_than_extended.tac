function f(i8 n) -> i32 {
    i8 c
    i32 w
B1:
    c = 0
B2:
    c = c + 3 !wraps
    if c != n goto B2
B3:
    w = zext(c)
    return w
}
