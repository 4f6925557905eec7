function f(i32 i, i32 n) {
    i32 bound
B1:
B2:
    bound = n * n
    if i >= bound goto B4
B3:
    i = i + 1
    goto B2
B4:
    return
}
