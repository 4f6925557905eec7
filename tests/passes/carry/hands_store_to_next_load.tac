live a
L:  t1 = i - 4
    t2 = a[t1]
    t3 = t2 * 3
    a[i] = t3
    i = i + 4
    if i < n goto L
