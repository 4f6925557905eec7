function f(i32 c) {
    i32 i
B1:
    i = 0
    if c == 0 goto B3
B2:
    i = 1
B3:
    goto B4
B4:
    print i
    i = i + 1
    if i < 3 goto B4
B5:
    return
}
