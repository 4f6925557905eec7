live
    i = 0
L:
    t1 = i / 4
    print t1
    i = i + 1
    if i != n goto L
