# passes: strength-reduce,dce
function f(i32 i, i32 j) {
    i64 v, w, s, t, far_s, far_t
B1:
B2:
    i = i + 1
    j = j - 1
    v = sext(i)
    w = sext(j)
    s = v * 4
    t = w * 4
    far_s = s + 9223372036854775000 !wraps
    far_t = t + 9223372036854775000 !wraps
    print far_s
    print far_t
    if i < j goto B2
B3:
    return
}
