live s
L:  s = s * i
    i = i + 1
    if i < 3 goto L
