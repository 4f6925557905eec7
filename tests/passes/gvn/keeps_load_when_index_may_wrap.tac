function f(ptr p, i32 i, i32 x) -> i32 {
    i32 j, y
    i64 w, v
    w = sext(i)
    p[w] = x
    j = i + 4 !wraps
    v = sext(j)
    p[v] = 7_i32
    y = p[w]
    return y
}
