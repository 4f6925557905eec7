function f(f64 x, f64 y, i32 n, ptr p) {
    f64 q
B1:
    n = n - 1
    if n == 5 goto B3
B2:
    q = x / y
    *p = q
B3:
    if n > 0 goto B1
B4:
    return
}
