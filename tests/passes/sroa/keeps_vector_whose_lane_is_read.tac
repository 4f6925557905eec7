function f(ptr p) -> i64 {
    slot s[16]
    i64x2 v
    i64 y
    f32 x
    v = *p
    s[0] = v
    x = s[4]
    print x
    y = lane(v, 1)
    return y
}
