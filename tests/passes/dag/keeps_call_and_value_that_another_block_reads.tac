import function g
function f(i32 a) -> i32 {
    i32 x, unread
B1:
    x = a + 1
    unread = call g()
    if a > 0 goto B3
B2:
    return 0
B3:
    return x
}
