function f(ptr p) {
    i16 x, low, high, word
B1:
B2:
    low = x >>> 8
    read x
    high = x << 8 !wraps
    word = low | high
    print word
    goto B2
}
