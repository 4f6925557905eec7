# passes: if-convert,jumps
live
    if x < y goto L
    z = a[0]
    goto M
L:
    z = a[8]
M:
    print z
