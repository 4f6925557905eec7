import function abort
function f(i32 x) -> i32 {
B1:
    if x > 0 goto B3
B2:
    return x
B3:
    call abort()
    unreachable
}
