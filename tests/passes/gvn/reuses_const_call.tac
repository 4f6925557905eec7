import function g !const
function f(i32 x, i32 y, ptr p) -> i32 {
    i32 a, b, c
    a = call g(x)
    *p = a
    b = call g(x)
    c = a + b
    return c
}
