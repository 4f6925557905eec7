live
    t1 = a[i]
    a[j] = 0
    if n > 0 goto L
    print t1
L:
