    t1 = i + 1
    i = t1
    print t1
