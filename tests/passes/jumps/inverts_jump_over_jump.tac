    if x == 1 goto L
    goto M
L:
    print x
M:
