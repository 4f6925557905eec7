live a
L:  t1 = i
    if i == k goto M
    i = i + 1
M:  t2 = 4 * t1
    a[t2] = 0
    if i < n goto L
