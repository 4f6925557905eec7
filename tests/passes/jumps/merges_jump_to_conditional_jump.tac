    goto L
M:
    print 1
    goto N
L:
    if x < y goto M
    print 2
N:
