function gcd(i32 a, i32 b) -> i32 {
    i32 r
B1:
    if b == 0 goto B3
B2:
    r = a % b
    r = call gcd(b, r)
    return r
B3:
    return a
}
