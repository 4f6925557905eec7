function floats(ptr p, i64 j) -> i64 {
    f64 a, b
    i64 k
    a = p[j]
    k = j + 8
    b = p[k]
    if a >= b goto L
    j = k
L:  return j
}
function integers(ptr p, i64 j) -> i64 {
    i64 a, b, k
    a = p[j]
    k = j + 8
    b = p[k]
    if a >= b goto L
    j = k
L:  return j
}
