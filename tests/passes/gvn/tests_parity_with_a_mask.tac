live
    t1 = n % 2
    if t1 == 0 goto L
    print n
L:
