function f(i64 x, i32 y) -> i64 {
    i32 small
    i64 large, wide, sum
B1:
    large = x udiv 1000000000
    small = y udiv 14
    wide = zext(small)
    sum = large + wide
    return sum
}
