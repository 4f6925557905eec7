    x = y
L:
    print x
    x = x + 1
    if x < n goto L
