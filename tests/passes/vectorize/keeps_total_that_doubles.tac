live s, a
L:  a[i] = k
    s = s + s
    i = i + 4
    if i < n goto L
