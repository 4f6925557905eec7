import function g
function f(ptr p !restrict) {
    p[0] = 1_i32
    call g()
    unreachable
}
