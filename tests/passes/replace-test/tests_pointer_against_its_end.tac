# passes: replace-test,dce
function f(ptr p, i64 n) {
    i64 i
B1:
    i = 0
B2:
    *p = 0_i32
    p = p + 4
    i = i + 1
    if i < n goto B2
B3:
    return
}
