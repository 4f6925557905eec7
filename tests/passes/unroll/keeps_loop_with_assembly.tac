function f() {
    i32 i
B1:
    i = 0
B2:
    asm "again: nop" ()
    i = i + 1
    if i < 2 goto B2
B3:
    return
}
