# passes: strength-reduce,dce
function f(i32 i, i32 j) {
    i32 s, t, small
B1:
B2:
    i = i + 1
    j = j - 1
    s = i * 1000 !wraps
    t = j * 1000
    small = i * 4
    print s
    print t
    print small
    if i < j goto B2
B3:
    return
}
