live s
    t1 = x * y
    t2 = t1 + p
    p = 0
    s = t2 + q
