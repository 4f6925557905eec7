function f() -> i16 {
    i16 x, low, high, word
    read x
    low = x >>> 8
    read x
    high = x << 8 !wraps
    word = low | high
    return word
}
