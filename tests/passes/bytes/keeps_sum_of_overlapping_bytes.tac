function f(ptr p) -> i32 {
    i16 a
    i8 b
    i32 low, high, shifted, word
    a = p[0]
    b = p[1]
    low = zext(a)
    high = zext(b)
    shifted = high << 8
    word = low + shifted
    return word
}
