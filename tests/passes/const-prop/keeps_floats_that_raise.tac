function f() !trapping_math {
    f64 big, x
    big = 1e300
    x = big * big
    print x
    x = big / 0.0
    print x
    x = big / 3.0
    print x
    return
}
