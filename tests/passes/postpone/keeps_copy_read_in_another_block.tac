    t1 = i
    i = i + 4
    x = a[t1]
    if x > 0 goto L
    print t1
L:
