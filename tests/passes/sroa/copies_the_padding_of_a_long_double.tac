# A union may keep other members in those six bytes.
function f(ptr from, ptr to) -> f80 {
    f80 x
    slot a[16] !align=16
    memcpy(&a, from, 16_i64)
    x = a[0]
    memcpy(to, &a, 16_i64)
    return x
}
