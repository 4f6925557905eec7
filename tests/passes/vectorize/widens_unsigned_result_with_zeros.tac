# passes: vectorize,dce
function f(ptr p, i32 total) -> i32 {
    i64 i
    i16 x
    i32 wide, y
B1:
    i = 0
B2:
    x = p[i]
    wide = zext(x)
    y = wide & 65534
    total = total + y
    i = i + 2
    if i < 64 goto B2
B3:
    return total
}
