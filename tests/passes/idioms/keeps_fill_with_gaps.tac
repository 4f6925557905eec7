live a
L:  a[i] = 0
    i = i + 8
    if i < n goto L
