live p, q
    p = a[i]
    if z > 0 goto L
    a[j] = 1
L:
    q = a[i]
