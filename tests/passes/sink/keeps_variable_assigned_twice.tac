function f(i32 a, i32 n) {
    i32 x
B1:
    x = a * 3
    read x
    if n > 0 goto B3
B2:
    print x
B3:
    return
}
