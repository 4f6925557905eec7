# passes: strength-reduce,dce
function f(i32 i, i32 j) {
    i32 s, t, negated
B1:
B2:
    i = i + 1
    j = j - 1
    s = i * 4
    t = j * 4
    print s
    print t
    negated = 0 - i
    if negated < j goto B2
B3:
    return
}
