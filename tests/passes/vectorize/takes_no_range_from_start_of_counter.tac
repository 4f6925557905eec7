# passes: vectorize,dce
function f(ptr p) {
    i64 i
    i32 k, x, c
    i16 y
B1:
    i = 0
    k = 0
B2:
    x = k >> 1
    c = x < 5
    y = trunc(c)
    p[i] = y
    k = k + 9000
    i = i + 2
    if i < 64 goto B2
B3:
    return
}
