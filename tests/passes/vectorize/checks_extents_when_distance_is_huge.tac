# passes: vectorize,dce
function f(ptr p, ptr q) {
    i64 i, far
    i32 x
B1:
    i = 0
B2:
    x = p[i]
    far = i + 0x8000000000000000 !wraps
    q[far] = x
    i = i + 4
    if i < 64 goto B2
B3:
    return
}
