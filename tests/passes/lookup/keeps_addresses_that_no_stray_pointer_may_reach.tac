# passes: infer,lookup
# A pointer loaded from a table would be taken not to point at `a`.
data a[4] !internal
function f(i32 x) {
    ptr p
B1:
    switch x {0: B2, 1: B3, 2: B2, 3: B3, default: B5}
B2:
    p = &a
    goto B4
B3:
    p = &a
B4:
    *p = 1
B5:
    return
}
