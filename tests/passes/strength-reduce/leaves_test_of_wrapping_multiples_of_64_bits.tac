# passes: strength-reduce,dce
function f(i64 i, i64 j) {
    i64 s, t
B1:
B2:
    i = i + 1
    j = j - 1
    s = i * 4 !wraps
    t = j * 4 !wraps
    print s
    print t
    if i < j goto B2
B3:
    return
}
