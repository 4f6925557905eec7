    x = y
    z = x
    if n > 0 goto L
    print z
L:
