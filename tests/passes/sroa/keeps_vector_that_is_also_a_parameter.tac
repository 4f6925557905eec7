function f(ptr p, i64x2 v, i32 c) -> f32 {
    slot s[16]
    f32 x
B1:
    if c == 0 goto B3
B2:
    v = *p
B3:
    s[0] = v
    x = s[4]
    return x
}
