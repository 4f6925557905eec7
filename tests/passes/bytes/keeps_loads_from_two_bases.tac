function f(ptr p, ptr q) -> i32 {
    i8 a, b
    i32 low, high, shifted, word
    a = p[0]
    b = q[1]
    low = zext(a)
    high = zext(b)
    shifted = high << 8
    word = low | shifted
    return word
}
