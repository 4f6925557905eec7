live a
L:  t1 = b[i]
    s = s + t1
    a[i] = s
    i = i + 4
    if i < n goto L
