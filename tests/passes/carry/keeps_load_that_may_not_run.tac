live a
L:  if i >= n goto E
    t1 = i - 4
    t2 = a[t1]
    a[i] = t2
    i = i + 4
    goto L
E:
