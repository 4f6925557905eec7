import function g
data a[4]
function f() {
    i32 x
B1:
B2:
    x = a[0]
    call g()
    if x == 0 goto B2
B3:
    return
}
