live
    if c == 32 goto L
    if c == 9 goto L
    if c == 10 goto L
    print c
L:
