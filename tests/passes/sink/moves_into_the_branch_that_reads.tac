live
    t1 = a[i]
    t2 = t1 * 3
    if n > 0 goto L
    print t2
L:
