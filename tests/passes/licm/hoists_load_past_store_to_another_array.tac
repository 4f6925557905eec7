live b
L:  t1 = a[k]
    b[i] = t1
    i = i + 4
    if i < n goto L
