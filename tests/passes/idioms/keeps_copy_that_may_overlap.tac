live a
L:  t1 = i + k
    t2 = a[t1]
    a[i] = t2
    i = i + 4
    if i < n goto L
