function ignored(i32 n) -> i32 {
    i32 r
    r = call ignored(n)
    return n
}
function rounded(f64 x) -> f64 {
    f64 r
    r = call rounded(x)
    r = r + x
    return r
}
function doubled(i32 n) -> i32 {
    i32 r
    r = call doubled(n)
    r = r + r
    return r
}
function replaceable(i32 n) -> i32 !weak {
    i32 r
    r = call replaceable(n)
    return r
}
