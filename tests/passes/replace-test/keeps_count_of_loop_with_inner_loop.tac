function f(ptr p, i64 n) {
    i64 i
    i32 x
B1:
    i = 0
B2:
    *p = 0_i32
B3:
    x = p[4]
    if x == 0 goto B3
B4:
    p = p + 4
    i = i + 1
    if i < n goto B2
B5:
    return
}
