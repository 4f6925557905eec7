import function setjmp !returns_twice
function g(ptr p) {
    call setjmp(p)
    return
}
function f(ptr p) {
    call g(p)
    return
}
