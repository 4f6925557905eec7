import function share
function f(i32 i, i32 n) {
    slot s[4] !align=4
    i32 x
B1:
    call share(&s)
B2:
    x = s[0]
    if x >= i goto B4
B3:
    s[0] = i
B4:
    i = i + 1
    if i < n goto B2
B5:
    return
}
