function f(i32 a, i32 b, i32 x) -> i32 {
    i32 late, t, u, s, v
B1:
    late = x * x
    u = x ^ b
    t = late + a
    goto B2
B2:
    read a
    goto B3
B3:
    s = t + b
    v = s ^ u
    return v
}
