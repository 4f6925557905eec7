# passes: strength-reduce,dce
function f(i32 i, i32 j) {
    i64 v, w, s, t
B1:
B2:
    i = i + 1
    j = j - 1
    v = sext(i)
    w = sext(j)
    s = v * 1000000000000 !wraps
    t = w * 1000000000000 !wraps
    print s
    print t
    if i < j goto B2
B3:
    return
}
