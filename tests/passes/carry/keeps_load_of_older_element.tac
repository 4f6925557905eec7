live a
L:  t1 = i - 8
    t2 = a[t1]
    a[i] = t2
    i = i + 4
    if i < n goto L
