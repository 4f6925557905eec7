# passes: widen,dce
function f(ptr p, i32 i, i32 k, i32 n) {
    i32 t
    i64 w
B1:
B2:
    t = i + k
    w = sext(t)
    p[w] = i
    i = i + 4
    if i < n goto B2
B3:
    return
}
