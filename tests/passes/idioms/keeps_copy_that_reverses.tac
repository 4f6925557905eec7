live a
L:  t1 = n - i
    t2 = b[i]
    a[j] = t2
    i = i + 4
    j = j - 4
    if i < n goto L
