function truth(i32 x) -> i32 {
    x = x != 0
    return x
}
function near_magnitude(i32 x) -> i32 {
    i32 small, negated, r
    small = x < 5
    negated = -x
    r = select(small, negated, x)
    return r
}
