live a
L:  i = i + 1
    j = j - 1
    if i > 1000 goto M
    t1 = 4 * i
    t2 = 4 * j
    a[t1] = t2
M:  if i < j goto L
