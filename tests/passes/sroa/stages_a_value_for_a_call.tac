import function g
function f(i32 x) {
    slot s[8]
B1:
    memset(&s, 0_i8, 8_i64)
    if x == 0 goto B3
B2:
    s[4] = x
B3:
    call g(&s as struct{size 8, align 4, i32 at 0, i32 at 4})
    return
}
