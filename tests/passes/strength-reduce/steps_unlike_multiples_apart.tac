# passes: strength-reduce,dce
function f(i32 i, i32 n, i32 a) {
    i32 three, five, moved
    i64 w, wide
B1:
B2:
    three = i * 3
    print three
    five = i * 5
    print five
    moved = three + a
    print moved
    w = sext(i)
    wide = w * 3
    print wide
    i = i + 1
    if i < n goto B2
B3:
    return
}
