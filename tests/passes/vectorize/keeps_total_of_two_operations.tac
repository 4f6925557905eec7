live s
L:  t1 = b[i]
    t2 = s + t1
    s = t2 ^ k
    i = i + 4
    if i < n goto L
