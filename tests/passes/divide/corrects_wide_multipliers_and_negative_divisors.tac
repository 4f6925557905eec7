function by_seven(i32 x) -> i32 {
    x = x udiv 7
    return x
}
function by_fifteen(i64 x) -> i64 {
    x = x / 15
    return x
}
function by_minus_four(i32 x) -> i32 {
    x = x / -4
    return x
}
