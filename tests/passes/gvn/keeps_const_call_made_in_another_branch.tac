import function g !const
function f(i32 x) -> i32 {
    i32 a, b
B1:
    if x < 0 goto B3
B2:
    a = call g(x)
    return a
B3:
    b = call g(x)
    return b
}
