live
    i = 0
L:
    if i >= 9 goto M
    print i
    i = i + 1
    goto L
M:
