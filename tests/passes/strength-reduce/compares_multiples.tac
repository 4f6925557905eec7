# passes: strength-reduce,dce
live a
L:  i = i + 1
    j = j - 1
    t1 = -8 * i
    t2 = -8 * j
    a[t1] = t2
    if i < j goto L
