live a
L:  a[i] = 1
    i = i + 4
    if i < n goto L
