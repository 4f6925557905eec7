# passes: if-convert,jumps
    if x < y goto L
    a[i] = 1
    goto M
L:
    a[i] = z
M:
    print z
