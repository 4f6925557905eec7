# With a huge count, the pointer's final value would wrap round to one that it reaches early.
function f(ptr p, i64 n) {
    i64 i
    i32 x
B1:
    i = 0
B2:
    x = *p
    if x == 0 goto B4
B3:
    p = p + 4
    i = i + 1
    if i < n goto B2
B4:
    return
}
