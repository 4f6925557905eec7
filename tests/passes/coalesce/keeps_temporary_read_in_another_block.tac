    t1 = i + 1
    i = t1
L:
    i = i + t1
    if i < n goto L
