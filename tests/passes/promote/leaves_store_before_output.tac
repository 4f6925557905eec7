live a
L:  t1 = a[k]
    t2 = t1 + 1
    a[k] = t2
    print t2
    if t2 < n goto L
