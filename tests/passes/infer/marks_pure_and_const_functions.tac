function square(i32 x) -> i32 {
    x = x * x
    return x
}
function first(ptr p) -> i32 {
    i32 x
    x = *p
    x = call square(x)
    return x
}
function set(ptr p) {
    *p = 1_i32
    return
}
function spin(i32 x) {
B1:
B2:
    if x != 0 goto B2
B3:
    return
}
