# passes: vectorize,dce
function f(ptr p !restrict, ptr q) {
    i64 i
    i8 a, b, mean
    i32 x, y, sum, half
B1:
    i = 0
B2:
    a = p[i]
    b = q[i]
    x = zext(a)
    y = zext(b)
    sum = x + y
    half = sum >> 1
    mean = trunc(half)
    p[i] = mean
    i = i + 1
    if i < 64 goto B2
B3:
    return
}
