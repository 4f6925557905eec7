live a
L:  t1 = i * 4
    t1 = a[t1]
    if t1 == 0 goto E
    i = i + t1
    goto L
E:
