function f(ptr p) -> i32 {
    ptr t, q
    i32 x, y, sum
    t = p
    q = p + 4
    y = *q
    x = *t
    sum = x + y
    return sum
}
