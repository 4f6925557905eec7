live a
L:  t1 = i * width
    t2 = a[t1]
    if t2 == 0 goto M
    i = i + 2
M:  i = i - 1
    if i < n goto L
