import function sin !builtin
import function cos !builtin
import function sincos !builtin
function twice(f64 x) {
    f64 a, b
    a = call sin(x)
    b = call sin(x)
    print a
    print b
    return
}
function moved(f64 x) {
    f64 a, b
    a = call sin(x)
    x = x + 1.0
    b = call cos(x)
    print a
    print b
    return
}
function narrow(f64 x) {
    f32 a
    f64 b
    a = call sin(x)
    b = call cos(x)
    print a
    print b
    return
}
