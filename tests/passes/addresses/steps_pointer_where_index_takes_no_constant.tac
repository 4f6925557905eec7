# targets: aarch64
# passes: addresses,dce
function f(ptr p, i64 i, i64 n) {
    i64 u, v
    i32 x
B1:
B2:
    u = i * 4
    v = u + 4
    x = p[v]
    p[u] = x
    i = i + 1
    if i < n goto B2
B3:
    return
}
