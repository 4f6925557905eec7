live a
L:  if i == k goto M
    t1 = i
M:  t2 = 4 * t1
    a[t2] = 0
    i = i + 1
    if i < n goto L
