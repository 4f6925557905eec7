function f(i32 i, i32 n, i32 mode) -> i32 {
B1:
    if i >= n goto B5
B2:
    if mode == 0 goto B4
B3:
    i = i * 2
B4:
    i = i + 1
    if i < n goto B2
B5:
    return i
}
