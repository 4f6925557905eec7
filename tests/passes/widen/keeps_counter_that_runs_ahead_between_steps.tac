function f(ptr p, i32 n) {
    i32 i
    i64 w
B1:
    i = 0
B2:
    i = i + 9 !wraps
    w = zext(i)
    p[w] = 0_i8
    i = i - 8 !wraps
    if i ult n goto B2
B3:
    return
}
