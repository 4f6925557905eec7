    x = y
    if n > 0 goto L
    y = 1
L:
    print x
