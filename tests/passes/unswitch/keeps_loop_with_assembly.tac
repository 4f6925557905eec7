function f(i32 i, i32 n, i32 mode) {
B1:
B2:
    asm "here:" ()
    if mode == 0 goto B4
B3:
    i = i + 1
B4:
    i = i + 1
    if i < n goto B2
B5:
    return
}
