live a
L:  t1 = i - 4
    if i != k goto M
    a[t1] = 0
M:  t2 = a[t1]
    a[i] = t2
    i = i + 4
    if i < n goto L
