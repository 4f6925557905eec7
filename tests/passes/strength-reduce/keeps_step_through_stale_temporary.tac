live a
L:  if i == k goto M
    t1 = i + 1
M:  i = t1
    t2 = 4 * i
    a[t2] = 0
    if i < n goto L
