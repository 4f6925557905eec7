    if i >= n goto L
    a[i] = x
L:
    print x
