function f(f64 x, i32 n, ptr p) {
B1:
    n = n - 1
    if n == 5 goto B4
B2:
    if x < 1.0 goto B4
B3:
    *p = n
B4:
    if n > 0 goto B1
B5:
    return
}
