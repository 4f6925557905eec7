live
    x = 1
    if n > 0 goto L
    x = 2
L:
    print x
