live a, b
L:  a[i] = x
    x = b[i]
    x = x + 1
    i = i + 4
    if i < n goto L
