import function __g !pure
function f(i32 i, i32 n) -> i32 {
    i32 x
B1:
B2:
    if i >= n goto B4
B3:
    x = call __g()
    i = i + x
    goto B2
B4:
    return i
}
