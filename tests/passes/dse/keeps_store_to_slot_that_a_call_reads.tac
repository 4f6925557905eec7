import function g
function f() {
    slot a[4]
    a[0] = 1
    call g(&a)
    return
}
