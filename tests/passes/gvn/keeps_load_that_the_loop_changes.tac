live q
    p = a[0]
L:
    q = a[0]
    a[j] = n
    n = n - 1
    if n > p goto L
