live
    if c < 48 goto L
    if d > 57 goto L
    print c
L:
