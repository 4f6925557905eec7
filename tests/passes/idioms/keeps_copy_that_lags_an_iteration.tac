live a
L:  a[i] = x
    x = b[i]
    i = i + 4
    if i < n goto L
