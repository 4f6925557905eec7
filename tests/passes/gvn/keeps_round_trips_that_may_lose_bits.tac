function product(i32 x) -> i32 {
    i32 t, r
    t = x * 3 !wraps
    r = t / 3
    return r
}
function shift(i32 x) -> i32 {
    i32 t, r
    t = x << 4 !wraps
    r = t >> 4
    return r
}
function integer(i32 x) -> i32 {
    i8 t
    i32 r
    t = trunc(x)
    r = sext(t)
    return r
}
function float(f64 x) -> f64 {
    f32 t
    f64 r
    t = fconv(x)
    r = fconv(t)
    return r
}
