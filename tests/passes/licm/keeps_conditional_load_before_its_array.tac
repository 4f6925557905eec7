data a[16]
function f(i32 i, i32 n) -> i32 {
    i32 t
B1:
B2:
    if i >= n goto B4
B3:
    t = a[-4]
    i = i + t
    goto B2
B4:
    return i
}
