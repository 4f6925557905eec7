function f(i32 n) {
B1:
    if n <= 0 goto B3
B2:
    n = n - 1
    call f(n)
    print n
B3:
    return
}
