# passes: if-convert,jumps
    if x < y goto L
    z = x - y
    goto M
L:
    z = 0
M:
    print z
