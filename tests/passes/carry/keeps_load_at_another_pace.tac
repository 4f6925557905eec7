live a
    i = 4
    j = 0
L:  t1 = a[j]
    a[i] = t1
    i = i + 8
    j = j + 4
    if i < n goto L
