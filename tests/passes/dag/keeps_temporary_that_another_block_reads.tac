function f(i32 a) -> i32 {
    i32 t, x
B1:
    t = a + 1
    x = t
    if a > 0 goto B3
B2:
    return x
B3:
    return t
}
