live a
L:  t1 = i - 4
    t2 = a[t1]
    if t2 == 0 goto M
    a[i] = t2
M:  i = i + 4
    if i < n goto L
