import function g
function f(f64 x, f64 y, i32 n) !trapping_math {
    f64 q
    q = x / y
    call g()
    if n > 0 goto B2
B1:
    print q
B2:
    return
}
