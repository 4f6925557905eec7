    if x < y goto L
    i = 4
    a[i] = 1
    goto M
L:
    a[i] = z
M:
    print z
