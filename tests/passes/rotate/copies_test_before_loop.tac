live s
L:  t1 = a[i]
    if t1 == 0 goto E
    s = s + 1
    i = i + 4
    goto L
E:
