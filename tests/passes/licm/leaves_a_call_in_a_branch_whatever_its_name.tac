import function __g !const
function f(i32 x, i32 n, ptr p) -> i32 {
    i32 y, s
B1:
    s = 0
B2:
    s = s + 1
    if s == x goto B4
B3:
    y = call __g()
    s = s + y
B4:
    if s < n goto B2
B9:
    return s
}
