live s
L:  t1 = a[i]
    if t1 == 0 goto E
    s = s + t1
    i = i + 4
    goto L
E:
