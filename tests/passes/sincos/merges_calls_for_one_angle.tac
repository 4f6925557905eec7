import function sin !builtin
import function cos !builtin
import function sincos !builtin
function f(ptr p, f64 x, f64 y) {
    f64 a, b, c, d
    a = call cos(x)
    b = call sin(y)
    p[0] = a
    c = call sin(x)
    d = call cos(y)
    print b
    print c
    print d
    return
}
