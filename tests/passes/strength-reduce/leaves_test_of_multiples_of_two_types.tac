# passes: strength-reduce,dce
function f(i32 i, i32 j) {
    i32 s
    i64 w, t
B1:
B2:
    i = i + 1
    j = j - 1
    s = i * 4
    w = sext(j)
    t = w * 4
    print s
    print t
    if i < j goto B2
B3:
    return
}
