# The first iteration stores to q[0] through the old p, and that is what it then loads.
function f(ptr q, i32 s) -> i32 {
    ptr p
    i32 x
B1:
    p = q + -4
B2:
    p[4] = s
    p = q
    x = *p
    s = s + x
    if s < 100 goto B2
B3:
    return s
}
