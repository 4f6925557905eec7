function f() -> i32 {
    i32 i
B1:
    i = 10
B2:
    i = i + 1
    if i < 5 goto B2
B3:
    return i
}
