    if x < y goto L
    print 1
    goto M
L:
    goto N
M:
    goto N
    print 2
N:
    print 3
