import function g
function f() {
    slot s[4]
    s[0] = 1_i32
    call g()
    return
}
