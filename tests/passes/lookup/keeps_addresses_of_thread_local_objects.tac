thread_local a[4]
thread_local b[4]
function f(i32 x) -> ptr {
B1:
    switch x {0: B2, 1: B3, 2: B2, 3: B3, default: B3}
B2:
    return &a
B3:
    return &b
}
