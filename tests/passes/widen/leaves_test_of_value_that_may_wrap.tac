# passes: widen,dce
function f(ptr p, i32 i, i32 j) {
    i32 t
    i64 v, w
B1:
B2:
    v = sext(i)
    w = sext(j)
    p[v] = w
    i = i + 1
    j = j - 1
    t = j + 100 !wraps
    if i < t goto B2
B3:
    return
}
