function twice(i32 x) -> i32 !internal {
    x = x + x
    return x
}
function f(i32 y) -> i32 {
    i32 z
    z = call twice(y)
    z = z + y
    return z
}
