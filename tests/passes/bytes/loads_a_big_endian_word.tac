# passes: bytes,dce
function f(ptr p) -> i32 {
    i8 a, b
    i32 x, y, z, r
    a = p[4]
    x = zext(a)
    z = x << 8
    b = p[5]
    y = zext(b)
    r = z | y
    return r
}
