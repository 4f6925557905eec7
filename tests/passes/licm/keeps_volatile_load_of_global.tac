data flag[4]
function f() {
    i32 x
B1:
B2:
    x = flag[0] !volatile
    if x == 0 goto B2
B3:
    return
}
