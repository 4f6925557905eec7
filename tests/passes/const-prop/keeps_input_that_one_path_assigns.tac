    if n > 0 goto L
    x = 4
L:
    y = x + 1
