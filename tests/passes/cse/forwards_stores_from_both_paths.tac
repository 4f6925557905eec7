live q
    if z > 0 goto L
    a[i] = 1
    goto M
L:
    a[i] = y
M:
    q = a[i]
