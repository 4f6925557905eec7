function f(i32 a) -> i32 {
    i32 x
B1:
    switch a {0: B2, 1: B3, default: B4}
B2:
    x = 1
    goto B5
B3:
    x = 2
    goto B5
B4:
    x = 3
B5:
    return x
}
