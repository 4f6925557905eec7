    p = a[i]
    if z > 0 goto M
    a[j] = y
M:
    q = a[i]
