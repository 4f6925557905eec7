import function sin !builtin
import function cos !builtin
import function sincos !builtin
function f(ptr p, f64 x) -> f64 {
    f64 a, b
    a = call sin(x)
    p[0] = 0_i32
    b = call cos(x)
    a = a + b
    return a
}
