function f(i32 i, i32 n) {
    i64 w
B1:
B2:
    w = sext(i)
    i = i + 1
    if i >= n goto B4
B3:
    print w
    goto B2
B4:
    return
}
