function f(ptr p, i32 i, i32 x) -> i32 {
    i32 j, y
    i64 w, v
    w = sext(i)
    w = w * 4
    p[w] = x
    j = i + 1
    v = sext(j)
    v = v * 4
    p[v] = 7_i32
    y = p[w]
    return y
}
