# The machine traps here, as it does on the division.
function f() -> i32 {
    i32 r
    r = -2147483648 % -1
    return r
}
