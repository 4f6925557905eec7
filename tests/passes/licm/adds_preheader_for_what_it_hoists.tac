function f(i32 a, i32 i, i32 n) -> i32 {
    i32 t
B1:
    if i >= n goto B3
B2:
    t = a * a
    i = i + t
    if i < n goto B2
B3:
    return i
}
