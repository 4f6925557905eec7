live a
L:  i = i + 1
    j = j - 1
    t1 = 4 * i
    t2 = 4 * j
    a[t1] = t2
    t3 = i + 1
    if t3 < j goto L
