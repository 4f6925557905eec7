import function g
function f(f64 x) !rounding_math {
    f64 a, b, c
    a = x / 3.0
    call g()
    b = x / 3.0
    c = 1.0 / 3.0
    print a
    print b
    print c
    return
}
