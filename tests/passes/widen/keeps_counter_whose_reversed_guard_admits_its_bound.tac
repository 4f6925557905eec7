function f(ptr p, i32 i, i32 n) {
    i64 w
B1:
    if n ult i goto B3
P:
    goto B2
B2:
    w = zext(i)
    p[w] = 0_i8
    i = i + 1 !wraps
    if i ult n goto B2
B3:
    return
}
