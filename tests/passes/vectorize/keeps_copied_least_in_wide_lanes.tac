# passes: vectorize,dce
function f(ptr p, i32 least) -> i32 {
    i64 i
    i16 x
    i32 y, t
B1:
    i = 0
B2:
    x = p[i]
    y = zext(x)
    t = least umin y
    least = t
    i = i + 2
    if i < 64 goto B2
B3:
    return least
}
