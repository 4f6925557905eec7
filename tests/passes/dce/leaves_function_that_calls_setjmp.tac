# After `longjmp`, the `print` runs again.
import function setjmp !returns_twice
import function g
function f(ptr p) {
    i32 x
    x = 1
    call setjmp(p)
    print x
    x = 2
    call g()
    return
}
