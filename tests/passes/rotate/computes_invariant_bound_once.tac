live s
L:  t1 = n[0]
    if i >= t1 goto E
    s = s + t1
    i = i + 1
    goto L
E:
