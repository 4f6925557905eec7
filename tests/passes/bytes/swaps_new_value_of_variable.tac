function f(i16 x) -> i16 {
    i16 low, high, word
    x = bswap(x)
    low = x >>> 8
    high = x << 8 !wraps
    word = low | high
    return word
}
