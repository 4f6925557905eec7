import function g
function f(ptr p !restrict) {
    *p = 1
    call g()
    *p = 2
    return
}
