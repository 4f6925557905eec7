import function g
function f(ptr p, ptr q, i32 x) {
B1:
    *p = x
    call g()
    *q = x
    unreachable
}
