import function abs
function f(i32 x) -> i32 {
    x = call abs(x)
    return x
}
