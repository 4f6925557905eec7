live
    if n > 0 goto L
    read x
M:
    if x == 0 goto N
    print x
    goto N
L:
    x = y
    goto M
N:
