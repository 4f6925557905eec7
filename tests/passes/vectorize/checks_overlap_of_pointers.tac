# passes: vectorize,dce
function f(ptr to, ptr from, i64 n) {
    i64 i
    f64 x
    f64 y
B1:
    i = 0
B2:
    x = from[i]
    y = x * x
    to[i] = y
    i = i + 8
    if i < n goto B2
B3:
    return
}
