function f(i32 x, i32 y) -> i32 {
B1:
    if y > 0 goto B4 !likely
B2:
    if x > 0 goto B4
B3:
    x = 7
B4:
    print y
    return x
}
