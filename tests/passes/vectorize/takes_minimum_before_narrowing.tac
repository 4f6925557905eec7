# passes: vectorize,dce
function f(ptr p, i32 k) {
    i64 i
    i16 x, z
    i32 wide, y
B1:
    i = 0
B2:
    x = p[i]
    wide = sext(x)
    y = wide min k
    z = trunc(y)
    p[i] = z
    i = i + 2
    if i < 64 goto B2
B3:
    return
}
