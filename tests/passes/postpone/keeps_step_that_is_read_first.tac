    t1 = i
    i = i + 4
    x = a[i]
    y = a[t1]
