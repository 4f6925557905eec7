function f(ptr p, i64 i, i64 n) {
    i32 x
    i64 next, inside
B1:
B2:
    x = p[i]
    next = i + 4
    p[next] = x
    inside = i + 2
    p[inside] = 0
    i = next
    if i < n goto B2
B3:
    return
}
