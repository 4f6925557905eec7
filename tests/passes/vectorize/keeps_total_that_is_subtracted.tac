live s
L:  t1 = b[i]
    s = t1 - s
    i = i + 4
    if i < n goto L
