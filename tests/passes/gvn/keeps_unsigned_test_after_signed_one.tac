function f(i32 x, i32 y) -> i32 {
B1:
    if x >= y goto B3
B2:
    if x ult y goto B4
B3:
    return 1
B4:
    return 2
}
