function f(i32 a) {
    i32 x
    live x
    x = a + 1
    print x
    x = a + 2
    return
}
