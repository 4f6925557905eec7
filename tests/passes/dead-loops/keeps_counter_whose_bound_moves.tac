function f(i32 i, i32 j) -> i32 {
B1:
B2:
    i = i + 1
    j = j - 1
    if i < j goto B2
B3:
    return i
}
