live a
L:  a[i] = 0
    i = i + 4
    if i < n goto L
