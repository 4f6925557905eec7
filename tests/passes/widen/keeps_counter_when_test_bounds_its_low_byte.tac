function f(ptr p, i8 n) {
    i32 i
    i8 low
    i64 w
B1:
    i = 2147483600
B2:
    w = sext(i)
    p[w] = 0_i8
    i = i + 1 !wraps
    low = trunc(i)
    if low < n goto B2
B3:
    return
}
