function f(i32 x) -> i32 {
B1:
    switch x { 1: B2, 2: B3, default: B3 }
B2:
    return 1
B3:
    return 2
}
