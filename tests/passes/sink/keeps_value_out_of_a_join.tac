live
    t1 = i * 3
    if n > 0 goto L
    read i
L:
    print t1
