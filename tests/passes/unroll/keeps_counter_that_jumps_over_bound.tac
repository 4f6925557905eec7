live s
    i = 0
L:  s = s * 3
    i = i + 2
    if i != 5 goto L
