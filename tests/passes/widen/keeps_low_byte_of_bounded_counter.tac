function f(ptr p, i32 n) {
    i32 i
    i8 low
    i64 w
B1:
    i = 0
B2:
    i = i + 1 !wraps
    low = trunc(i)
    w = zext(low)
    p[w] = 0_i8
    if i ult n goto B2
B3:
    return
}
