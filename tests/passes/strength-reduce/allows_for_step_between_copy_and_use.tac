live a
L:  t1 = i
    i = i + 1
    t2 = 4 * t1
    a[t2] = 0
    if i < n goto L
