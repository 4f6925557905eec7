# passes: vectorize,dce
function f(ptr p) {
    i64 i
    i8 x, z
    i32 wide, below, between
B1:
    i = 0
B2:
    x = p[i]
    wide = zext(x)
    below = wide min 200
    between = below max 20
    z = trunc(between)
    p[i] = z
    i = i + 1
    if i < 64 goto B2
B3:
    return
}
