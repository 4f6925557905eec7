    t1 = i + 1
    i = t1
    i = i * 3
    print t1
