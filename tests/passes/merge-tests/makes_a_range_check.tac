live
    if c < 48 goto L
    if c > 57 goto L
    print c
L:
