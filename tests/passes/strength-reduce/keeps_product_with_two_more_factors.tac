# passes: strength-reduce,dce
function f(i32 i, i32 n, i32 a, i32 b, i32 c) {
    i32 t, u, v
B1:
B2:
    t = i * a
    u = b * c
    v = t * u
    print v
    i = i + 1
    if i < n goto B2
B3:
    return
}
