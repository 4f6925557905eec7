# With n = 127 and i = -128, the test would fail only the 257th time, when `other` is back at its first value.
function f(ptr p, i8 i, i8 n) {
    i8 other, found
B1:
    other = 0
B2:
    if i > n goto B5
B3:
    found = *p !volatile
    if found == other goto B5
B4:
    other = other + 1 !wraps
    i = i + 1
    goto B2
B5:
    return
}
