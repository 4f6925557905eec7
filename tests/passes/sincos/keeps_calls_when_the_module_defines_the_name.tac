# passes: infer,sincos
import function sin !builtin
import function cos !builtin
function sincos() !builtin {
    print 1
    return
}
function f(f64 x) -> f64 {
    f64 a, b
    a = call sin(x)
    b = call cos(x)
    a = a + b
    return a
}
