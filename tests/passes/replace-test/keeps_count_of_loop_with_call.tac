# The call may end the program long before a huge count is reached.
import function g
function f(ptr p, i64 n) {
    i64 i
B1:
    i = 0
B2:
    *p = 0_i32
    call g()
    p = p + 4
    i = i + 1
    if i < n goto B2
B3:
    return
}
