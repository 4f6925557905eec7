function f(ptr p, i64 k) -> i32 {
    i8 a, b
    i32 low, high, shifted, word
    a = p[k]
    b = p[1]
    low = zext(a)
    high = zext(b)
    shifted = high << 8
    word = low | shifted
    return word
}
