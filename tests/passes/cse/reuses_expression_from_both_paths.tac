live q
    if z > 0 goto L
    p = x * y
    goto M
L:
    r = x * y
M:
    q = x * y
