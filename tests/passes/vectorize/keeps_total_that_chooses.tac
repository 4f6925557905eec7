function f(ptr p, ptr end, i32 s) -> i32 {
    i32 x, t
B1:
B2:
    x = *p
    t = s + x !wraps
    s = select(s, t, s)
    p = p + 4
    if p != end goto B2
B3:
    return s
}
