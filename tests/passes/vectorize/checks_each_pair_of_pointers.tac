# passes: vectorize,dce
function f(ptr p, ptr q, ptr r) {
    i64 i
    i32 x, y, sum
B1:
    i = 0
B2:
    x = q[i]
    y = r[i]
    sum = x + y
    p[i] = sum
    i = i + 4
    if i < 64 goto B2
B3:
    return
}
