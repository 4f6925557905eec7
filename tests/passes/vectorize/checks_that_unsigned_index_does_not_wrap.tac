# passes: vectorize,dce
function f(ptr p, i32 row, i8 byte) {
    i32 i, t
    i64 w
B1:
    i = 0
B2:
    t = row + i !wraps
    w = zext(t)
    p[w] = byte
    i = i + 1 !wraps
    if i ult 64 goto B2
B3:
    return
}
