function f(i32 x) -> i8 {
B1:
    switch x { 3: B2, 4: B3, 5: B2, 7: B3, default: B4 }
B2:
    return 65
B3:
    return 66
B4:
    return 67
}
