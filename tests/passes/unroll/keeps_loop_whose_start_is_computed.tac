function f(i32 k) {
    i32 i
B1:
    i = 0
    i = i + k
B2:
    print i
    i = i + 1
    if i < 3 goto B2
B3:
    return
}
