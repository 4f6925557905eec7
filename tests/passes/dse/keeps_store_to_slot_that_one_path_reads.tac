function f(i32 x) {
    slot s[4]
    s[0] = x
    if x > 0 goto L
    x = s[0]
    print x
L:  return
}
function g(i32 x) {
    slot s[4]
    s[0] = x
    if x > 0 goto L
    return
L:  x = s[0]
    print x
    return
}
