function f(i32 n) {
    slot s[4]
    i32 x
    s[0] = 0_i32
L:  x = s[0]
    print x
    s[0] = n
    n = n - 1
    if n > 0 goto L
    return
}
