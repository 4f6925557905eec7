# passes: if-convert,jumps
    if x < y goto L
    t1 = x
    x = y
    y = t1
L:
    print x
