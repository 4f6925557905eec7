# passes: vectorize,dce
function f(ptr p) {
    i64 i
    i16 x, y
    i32 w, shifted, moved, size, both
B1:
    i = 0
B2:
    x = p[i]
    w = zext(x)
    shifted = w << 17 !wraps
    moved = w - 5
    size = abs(moved)
    both = shifted | size
    y = trunc(both)
    p[i] = y
    i = i + 2
    if i < 64 goto B2
B3:
    return
}
