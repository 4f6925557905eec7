function f(i32 n) -> i32 {
    i32 x
B1:
    x = 1
B2:
    print x
    x = 2
    n = n - 1
    if n > 0 goto B2
B3:
    return 0
}
