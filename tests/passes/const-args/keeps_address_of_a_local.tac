# The slot is the caller's, and means nothing in the callee.
function g(ptr p) !internal {
    *p = 1
    return
}
function f() {
    slot a[4]
    call g(&a)
    return
}
