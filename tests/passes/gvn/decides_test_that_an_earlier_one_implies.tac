live
    if x < 10 goto L
    if x > 3 goto M
    print 1
L:
    print 2
M:
