# passes: widen,dce
function f(ptr p, i32 i, i32 j) {
    i64 v, w
    i8 byte
B1:
B2:
    v = sext(i)
    w = sext(j)
    byte = p[v]
    p[w] = byte
    i = i + 1
    j = j - 1
    if i < j goto B2
B3:
    return
}
