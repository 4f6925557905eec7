import function g !pure
function f(i32 x, i32 n, ptr p) -> i32 {
    i32 y, s
B1:
    s = 0
B2:
    y = call g(p)
    s = s + y
    if s < n goto B2
B9:
    return s
}
