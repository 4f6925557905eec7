    t1 = i
    i = i + 4
    x = a[t1]
