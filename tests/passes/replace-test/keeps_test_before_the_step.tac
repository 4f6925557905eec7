live a
L:  i = i + 1
    if i >= n goto E
    a[k] = 0
    k = k + 4
    goto L
E:
