function f(i32 i, i32 n) -> i32 {
B1:
B2:
    i = i - 1 !wraps
    if i < n goto B2
B3:
    return i
}
