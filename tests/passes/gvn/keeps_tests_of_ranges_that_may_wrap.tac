function sum(i32 x) -> i32 {
    i32 natural, t, r
    natural = x >>> 1
    t = natural + 10 !wraps
    r = t < 0
    return r
}
function unsigned_bound(i32 x, i32 n) -> i32 {
    i32 r
B1:
    if x uge n goto B3
B2:
    r = x < 0
    return r
B3:
    return 0
}
