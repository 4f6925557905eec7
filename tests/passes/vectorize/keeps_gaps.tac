live a
L:  a[i] = k
    i = i + 8
    if i < n goto L
