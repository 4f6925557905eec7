# A count of 32 is one of 0, and does not shift everything out.
function f(i32 x) -> i32 {
    i32 top, y, same, word
    top = x >>> 8
    same = x << 32 !wraps
    y = top & 65535
    word = y | same
    return word
}
