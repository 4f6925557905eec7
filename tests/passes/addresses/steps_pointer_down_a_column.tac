# passes: addresses,dce
function f(ptr p, i64 i, i64 width, i64 n) {
    i64 t
B1:
B2:
    t = i * width
    p[t] = 0_i8
    i = i + 1
    if i < n goto B2
B3:
    return
}
