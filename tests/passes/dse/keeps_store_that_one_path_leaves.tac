function first(ptr p, i32 x) {
    p[0] = 1_i32
    if x > 0 goto L
    p[0] = 2_i32
L:  return
}
function second(ptr p, i32 x) {
    p[0] = 1_i32
    if x > 0 goto L
    return
L:  p[0] = 2_i32
    return
}
function doomed(ptr p, i32 x) {
    p[0] = 1_i32
    if x > 0 goto L
    return
L:  unreachable
}
