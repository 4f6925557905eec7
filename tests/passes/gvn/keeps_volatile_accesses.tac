function f(ptr p) -> i32 {
    i32 x, y
    x = *p !volatile
    y = *p !volatile
    *p = y !volatile
    *p = y !volatile
    x = x + y
    return x
}
