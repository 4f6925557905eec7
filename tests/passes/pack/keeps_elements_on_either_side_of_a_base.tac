function f(ptr p, i64 i, f64 k) {
    ptr above, below
    above = p + i
    below = p - i
    above[0] = k
    below[8] = k
    return
}
