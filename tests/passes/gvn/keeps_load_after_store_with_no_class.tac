function f(ptr p, ptr q) -> i32 {
    i32 x, y
    x = *p
    *q = 1 !class=1
    y = *p
    print x
    return y
}
