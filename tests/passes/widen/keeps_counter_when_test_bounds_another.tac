function f(ptr p, i32 n) {
    i32 i, j
    i64 w
B1:
    i = 5
    j = 0
B2:
    w = zext(i)
    p[w] = 0_i8
    i = i + 1 !wraps
    j = j + 1 !wraps
    if j ult n goto B2
B3:
    return
}
