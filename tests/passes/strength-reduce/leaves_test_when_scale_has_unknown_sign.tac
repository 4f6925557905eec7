# passes: strength-reduce,dce
function f(i32 i, i32 j, i32 k) {
    i32 s, t
B1:
B2:
    i = i + 1
    j = j - 1
    s = i * k
    t = j * k
    print s
    print t
    if i < j goto B2
B3:
    return
}
