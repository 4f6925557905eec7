function f(ptr p) -> i32 {
    i8 a, b
    i32 low, high, shifted, word
    i32 masked
    a = p[0]
    b = p[1]
    low = zext(a)
    masked = low & 127
    high = zext(b)
    shifted = high << 8
    word = masked | shifted
    return word
}
