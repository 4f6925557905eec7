function f(ptr p, i32 i, i32 n) {
    i32 x
    i64 w
B1:
B2:
    w = sext(i)
    x = p[w]
B3:
    print i
    i = i + 4
    if i < x goto B3
B4:
    if i < n goto B2
B5:
    return
}
