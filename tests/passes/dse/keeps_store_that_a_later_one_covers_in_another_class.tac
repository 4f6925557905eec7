# The memory changes its type at the second store, so the load may see the first.
function f(ptr p, ptr q) -> i32 {
    i32 x
    *p = 1 !class=1
    x = *q !class=1
    *p = 2.0_f32 !class=2
    return x
}
