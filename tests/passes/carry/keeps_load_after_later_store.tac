live a
L:  t1 = i - 4
    t2 = a[t1]
    a[i] = t2
    a[k] = 0
    i = i + 4
    if i < n goto L
