function gap(i32 x) -> i32 {
B1:
    switch x {1: B2, 3: B2, default: B3}
B2:
    return 1
B3:
    return 0
}
function range(i32 x) -> i32 {
B1:
    switch x {1 to 3: B2, default: B3}
B2:
    return 1
B3:
    return 0
}
