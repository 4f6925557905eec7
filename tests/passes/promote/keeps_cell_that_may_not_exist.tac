live a
L:  if i >= n goto E
    t1 = a[k]
    t2 = t1 + i
    a[k] = t2
    i = i + 1
    goto L
E:
