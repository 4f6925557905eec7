live a, b
L:  a[i] = 0
    b[i] = i
    i = i + 4
    if i < n goto L
