# passes: strength-reduce,dce
function f(i32 i, i32 j) {
    i32 s, t, u
B1:
B2:
    i = i + 1
    j = j - 1
    s = i * 4
    t = j * 4
    u = t + 8
    print s
    print u
    if i < j goto B2
B3:
    return
}
