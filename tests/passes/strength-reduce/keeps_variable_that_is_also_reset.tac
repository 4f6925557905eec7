live a
L:  t1 = 4 * i
    t2 = a[t1]
    i = i + 1
    if t2 == 0 goto M
    i = t2
M:  if i < n goto L
