# From -6, with n = -1, the counter goes to -2 and then to 2, which is below the bound again.
function f(i32 i, i32 n) -> i32 {
B1:
B2:
    i = i + 4
    if i ult n goto B2
B3:
    return i
}
