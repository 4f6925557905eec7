function f(i32 s) -> i32 {
    i8 i
B1:
    i = 100
B2:
    s = s * 3 !wraps
    i = i + 20 !wraps
    if i < 125 goto B2
B3:
    return s
}
