# passes: vectorize,dce
function f(ptr p) {
    i64 i
    i8 x, z
    i32 wide, c
B1:
    i = 0
B2:
    x = p[i]
    wide = zext(x)
    c = wide < 100
    z = trunc(c)
    p[i] = z
    i = i + 1
    if i < 64 goto B2
B3:
    return
}
