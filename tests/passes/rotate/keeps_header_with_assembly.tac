# A second copy would define the label again.
function f(i32 s) {
B1:
B2:
    asm "again: nop" ()
    if s > 9 goto B4
B3:
    s = s + 1
    goto B2
B4:
    return
}
