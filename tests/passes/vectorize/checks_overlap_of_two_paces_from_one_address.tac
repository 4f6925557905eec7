# passes: vectorize,dce
function f(ptr p) {
    i64 i, twice
    i8 x
    i16 y
B1:
    i = 0
B2:
    x = p[i]
    y = zext(x)
    twice = i * 2
    p[twice] = y
    i = i + 1
    if i < 64 goto B2
B3:
    return
}
