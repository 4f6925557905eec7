function f(ptr p, i32 x, i32 n) {
    i32 i
B1:
B2:
    print x
    i = 0
B3:
    x = p[i]
    i = i + 4
    if i < 40 goto B3
B4:
    n = n - 1
    if n != 0 goto B2
B5:
    return
}
