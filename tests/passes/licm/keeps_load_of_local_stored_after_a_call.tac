import function g
function f(i32 i, i32 n) {
    slot s[64] !align=4
    i32 x
B1:
    s[0] = 1
B2:
    x = s[0]
    call g(x)
    s[i] = i
    i = i + 4
    if i < n goto B2
B3:
    return
}
