function f(ptr p, i32 n) {
    i32 i
    i64 w
B1:
    i = -1
B2:
    w = zext(i)
    p[w] = 0_i8
    i = i + 1 !wraps
    if i ult n goto B2
B3:
    return
}
