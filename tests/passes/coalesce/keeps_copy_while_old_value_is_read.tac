    t1 = i + 1
    print i
    i = t1
