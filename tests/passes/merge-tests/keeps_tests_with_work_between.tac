live
    if c < 48 goto L
    c = c * 3
    if c > 57 goto L
    print c
L:
