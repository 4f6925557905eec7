live a
L:  t1 = a[k]
    a[i] = i
    i = i + t1
    if i < n goto L
