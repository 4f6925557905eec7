function f(ptr p, i32 total, i64 n) -> i32 {
    i64 i, next
    i32 x
B1:
    i = 0
B2:
    p[i] = 0
    next = i + 4
    x = p[next]
    total = total + x
    i = i + 4
    if i < n goto B2
B3:
    return total
}
