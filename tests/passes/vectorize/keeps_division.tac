live a
L:  t1 = a[i]
    t2 = t1 / k
    a[i] = t2
    i = i + 4
    if i < n goto L
