# passes: strength-reduce,dce
function f(i32 i, i32 j) {
    i32 s, t
    i64 w, wide
B1:
B2:
    i = i + 1
    j = j - 1
    s = i * 4 !wraps
    t = j * 4
    w = sext(i)
    wide = w * 4
    print s
    print t
    print wide
    if i < j goto B2
B3:
    return
}
