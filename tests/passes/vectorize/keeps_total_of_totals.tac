live s, u
L:  t1 = b[i]
    s = s + t1
    u = u + s
    i = i + 4
    if i < n goto L
