function f(i32 a, i32 b, i32 x) -> i32 {
    i32 late, t, s
    late = x * x
    t = a + late
    a = 0
    s = t + b
    return s
}
