function scratch(i64 n) {
    ptr p
    p = alloca(n, 16_i64)
    *p = 1_i8 !volatile
    return
}
function f(i64 n) {
    call scratch(n)
    return
}
