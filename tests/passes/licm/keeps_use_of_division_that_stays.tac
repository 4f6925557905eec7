function f(i32 a, i32 b, i32 i, i32 n) -> i32 {
    i32 t, u
B1:
B2:
    if i >= n goto B4
B3:
    t = a / b
    u = t + 1
    i = i + u
    goto B2
B4:
    return i
}
