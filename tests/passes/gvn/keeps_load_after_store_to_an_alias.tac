data a[4]
alias data b = a
function f() -> i32 {
    i32 x
    a[0] = 1
    b[0] = 2
    x = a[0]
    return x
}
