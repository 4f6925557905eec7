function f(ptr p, i32 total, i64 n) -> i32 {
    i64 i
    i32 x, t
B1:
    i = 0
B2:
    x = p[i]
    t = total + x
    total = x - 1
    i = i + 4
    if i < n goto B2
B3:
    return total
}
