live a
L:  t1 = a[i]
    t2 = i + 12
    a[t2] = t1
    i = i + 4
    if i < n goto L
