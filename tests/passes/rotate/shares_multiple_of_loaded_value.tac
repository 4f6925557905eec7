live s
L:  t1 = a[s]
    t2 = t1 * 4
    if t1 == 0 goto E
    s = s + t2
    goto L
E:
