# The definition that wins may be smaller.
data table[16] !weak
function f(i32 s) -> i32 {
    i32 x
B1:
B2:
    if s >= 100 goto B4
B3:
    x = table[12]
    s = s + x
    goto B2
B4:
    return s
}
