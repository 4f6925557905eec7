# passes: vectorize,dce
# The result fits 16 bits, but the value that it starts with may not.
function f(ptr p, i32 least) -> i32 {
    i64 i
    i16 x
    i32 y
B1:
    i = 0
B2:
    x = p[i]
    y = zext(x)
    least = least umin y
    i = i + 2
    if i < 64 goto B2
B3:
    return least
}
