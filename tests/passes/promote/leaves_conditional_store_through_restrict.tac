function f(ptr p !restrict, i32 i, i32 n) {
    i32 x
B1:
B2:
    x = *p
    if x >= i goto B4
B3:
    *p = i
B4:
    i = i + 1
    if i < n goto B2
B5:
    return
}
