# passes: vectorize,dce
function f(ptr p) {
    i64 i
    i32 e, r
    i32 x, y
B1:
    i = 0
B2:
    e = p[i]
    x = e & 16777215
    y = x / 9
    r = y
    p[i] = r
    i = i + 4
    if i < 400 goto B2
B3:
    return
}
