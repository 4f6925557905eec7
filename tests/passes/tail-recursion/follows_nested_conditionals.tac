function f(i32 n) -> i32 {
    i32 a, b, c, m
B1:
    c = 7
    if n == 0 goto B5
B2:
    b = 8
    if n == 1 goto B4
B3:
    m = n - 2
    a = call f(m)
    b = a
B4:
    c = b
B5:
    return c
}
