function f(ptr p, i64 n, i32 wanted) {
    i64 i
B1:
    i = 0
B2:
    if wanted == 0 goto B4
B3:
    *p = 0_i32
B4:
    p = p + 4
    i = i + 1
    if i < n goto B2
B5:
    return
}
