live s
    t1 = x * y
    t2 = t1 + p
    s = t2 + q
    print t2
