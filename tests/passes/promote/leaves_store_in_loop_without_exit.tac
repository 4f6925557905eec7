function f(ptr p, i32 i) {
B1:
B2:
    *p = i
    i = i + 1 !wraps
    goto B2
}
