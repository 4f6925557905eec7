function f(ptr p, ptr q) -> f32 {
    slot s[16]
    i64x2 v
    f32 x
    v = *p
    s[0] = v
    x = s[4]
    *q = v
    v = v + v
    *p = v
    return x
}
