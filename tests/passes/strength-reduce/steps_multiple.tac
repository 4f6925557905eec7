live a
L:  t1 = 12 * i
    t2 = t1 + k
    a[t2] = 0
    i = i + 2
    if i < n goto L
