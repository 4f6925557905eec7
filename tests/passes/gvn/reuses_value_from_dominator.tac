live q
    p = x + y
    if p > z goto L
    q = x + y
    goto M
L:
    q = 0
M:
