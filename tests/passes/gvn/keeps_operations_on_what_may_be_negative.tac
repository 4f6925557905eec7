function magnitude(i32 x) -> i32 {
    x = abs(x)
    return x
}
function quotient(i32 x, i32 y) -> i32 {
    i32 natural, r
    natural = x & 255
    r = natural / y
    return r
}
function half(i32 x) -> i32 {
    x = x >> 1
    return x
}
function converted(i32 x) -> f64 {
    f64 r
    i32 t
    t = x ^ 1
    r = utof(t)
    return r
}
