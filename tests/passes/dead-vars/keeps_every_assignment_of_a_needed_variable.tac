live
    x = y * 3
    if n > 0 goto L
    x = 2
L:
    print x
