live a, s
L:  a[i] = s
    t1 = i - 4
    t2 = a[t1]
    s = s + t2
    i = i + 4
    if i < n goto L
