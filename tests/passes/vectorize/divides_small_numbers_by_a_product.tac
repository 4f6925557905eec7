# passes: vectorize,dce
function f(ptr p) {
    i64 i
    i16 e, r
    i32 x, y
B1:
    i = 0
B2:
    e = p[i]
    x = zext(e)
    y = x / 9
    r = trunc(y)
    p[i] = r
    i = i + 2
    if i < 400 goto B2
B3:
    return
}
