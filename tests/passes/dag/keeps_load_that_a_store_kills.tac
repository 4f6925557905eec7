    p = a[i]
    a[j] = y
    q = a[i]
