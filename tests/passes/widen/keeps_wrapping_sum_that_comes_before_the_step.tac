# The step cannot overflow, but the last iteration leaves before it.
function f(ptr p, i32 i, i32 n) {
    i32 j, t
    i64 w
B1:
    j = 0
B2:
    t = i + 1 !wraps
    w = sext(t)
    p[w] = 0_i8
    j = j + 1 !wraps
    if j uge n goto B4
B3:
    i = i + 1
    goto B2
B4:
    return
}
