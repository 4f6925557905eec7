function f(ptr p, i32 i, i32 n, i32 start) {
    i64 w
B1:
    if i uge n goto B3
P:
    i = start
B2:
    w = zext(i)
    p[w] = 0_i8
    i = i + 1 !wraps
    if i ult n goto B2
B3:
    return
}
