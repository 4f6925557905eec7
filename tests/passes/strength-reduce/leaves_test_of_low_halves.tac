# passes: strength-reduce,dce
function f(i64 i, i64 j) {
    i64 s, t
    i32 a, b
B1:
B2:
    i = i + 1
    j = j - 1
    s = i * 4
    t = j * 4
    print s
    print t
    a = trunc(i)
    b = trunc(j)
    if a < b goto B2
B3:
    return
}
