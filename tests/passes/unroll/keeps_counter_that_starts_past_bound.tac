function f(i32 s) -> i32 {
    i8 i
B1:
    i = 3
B2:
    s = s * 3 !wraps
    i = i + 1 !wraps
    if i != 3 goto B2
B3:
    return s
}
