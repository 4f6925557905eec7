# For a count of zero, the first gives zero.
function exclusive(i32 x, i32 n) -> i32 {
    i32 m, high, low, r
    m = 32 - n
    high = x << n !wraps
    low = x >>> m
    r = high ^ low
    return r
}
function uneven(i32 x) -> i32 {
    i32 high, low, r
    high = x << 8 !wraps
    low = x >>> 23
    r = high | low
    return r
}
