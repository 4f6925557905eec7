live a
L:  t1 = b[j]
    a[i] = t1
    i = i + 4
    j = j - 4
    if i < n goto L
