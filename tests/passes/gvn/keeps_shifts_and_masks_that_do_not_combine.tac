function past_the_width(i32 x) -> i32 {
    i32 t, r
    t = x >> 20
    r = t >> 20
    return r
}
function count(i32 x, i32 n) -> i32 {
    i32 t, r
    t = n & 7
    r = x >>> t
    return r
}
