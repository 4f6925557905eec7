live a
L:  t1 = i
I:  t2 = 4 * t1
    t1 = a[t2]
    if t1 != 0 goto I
    i = i + 1
    if i < n goto L
