live s
L:  x = n * n
    if s >= x goto E
    x = s
    s = x + 1
    goto L
E:
