    if n > 0 goto L
    x = 3
    goto M
L:
    x = 3
M:
    y = x + 1
