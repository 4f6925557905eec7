import function g
import function h !pure
function f(ptr p) {
    i32 x
    x = *p
    x = *p !volatile
    x = call g()
    x = call h()
    *p = 1_i32
    return
}
