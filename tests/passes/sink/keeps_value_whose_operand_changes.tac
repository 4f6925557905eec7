live
    t1 = i * 3
    read i
    if n > 0 goto L
    print t1
L:
