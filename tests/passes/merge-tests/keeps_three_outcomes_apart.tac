function f(i32 x) -> i32 {
B1:
    if x < 10 goto B4
B2:
    if x > 20 goto B5
B3:
    return 0
B4:
    return -1
B5:
    return 1
}
