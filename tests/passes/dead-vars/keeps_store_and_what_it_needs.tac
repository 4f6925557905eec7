function f(ptr p, i32 a) {
    i32 t
    t = a * 3
    *p = t
    return
}
