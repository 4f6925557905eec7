function f(i32 a, i32 b) -> i32 {
    i32 t, r
B1:
    t = a * b
    print t
    if a > 0 goto B3
B2:
    t = a - b
    print t
B3:
    r = a * b
    return r
}
