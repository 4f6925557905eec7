live s
    i = 0
L:  i = i + 1
    s = s / 2
    if s > 9 goto L
    if i < 3 goto L
