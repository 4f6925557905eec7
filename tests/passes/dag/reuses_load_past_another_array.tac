    p = a[i]
    b[j] = y
    q = a[i]
