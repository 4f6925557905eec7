live a
L:  t1 = b[i]
    t2 = t1 + 1
    t1 = c[i]
    a[i] = t2
    i = i + 4
    if i < n goto L
