    if i >= n goto L
    x = a[i]
L:
    print x
