import function g !const
function f(i32 a) -> i64 {
    i32 x
    i64 y
    x = call g(a)
    print x
    y = call g(a)
    return y
}
