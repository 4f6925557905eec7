# The cold call is not worth hoisting, so its result is not there for the other.
import function g !const
function f(i32 a, i32 i, i32 n) -> i32 {
    i32 t, x
B1:
B2: !cold
    t = call g(a)
B3:
    x = call g(t)
    i = i + x
    if i < n goto B2
B4:
    return i
}
