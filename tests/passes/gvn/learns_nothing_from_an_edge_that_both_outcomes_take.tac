function by_switch(i32 x) -> i32 {
B1:
    switch x {1: B2, 2: B3, default: B2}
B2:
    return x
B3:
    return 0
}
function by_branch(i32 x) -> i32 {
B1:
    if x == 1 goto B2
B2:
    return x
}
