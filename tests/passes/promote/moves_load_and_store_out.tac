live a
L:  t1 = a[k]
    t2 = b[i]
    t3 = t1 + t2
    a[k] = t3
    i = i + 4
    if i < n goto L
