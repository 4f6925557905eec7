live
    if n > 0 goto L
    x = 0
    goto M
L:
    read x
M:
    if x == 0 goto N
    print x
N:
