function f(i32 x, i32 y, i32 z) -> i32 {
B1:
    switch x {0: B2, 1: B3, 2: B2, 3: B3, default: B4}
B2:
    y = 5
    goto B4
B3:
    z = 6
B4:
    print y
    return z
}
