import function sin !builtin
import function cos !builtin
import function sincos !builtin
function f(f64 x, f64 y) {
    f64 a
    x = call sin(x)
    a = call cos(x)
    x = y
    y = call sin(x)
    x = call sin(x)
    print a
    print x
    print y
    return
}
