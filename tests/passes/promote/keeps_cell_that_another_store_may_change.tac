live a
L:  t1 = a[k]
    t2 = t1 + 1
    a[k] = t2
    a[i] = 0
    i = i + 4
    if i < n goto L
