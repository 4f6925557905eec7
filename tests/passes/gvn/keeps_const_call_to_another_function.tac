import function g !const
import function h !const
function f(i32 a) -> i32 {
    i32 x, y, sum
    x = call g(a)
    y = call h(a)
    sum = x + y
    return sum
}
