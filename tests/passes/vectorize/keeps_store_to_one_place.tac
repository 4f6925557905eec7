live a
L:  t1 = b[i]
    a[0] = t1
    i = i + 4
    if i < n goto L
