import function g
data a[4]
function f(ptr p) -> i32 {
    i32 x, y, z
    x = a[0]
    call g()
    y = a[0]
    *p = x
    z = a[0]
    z = z + y
    return z
}
