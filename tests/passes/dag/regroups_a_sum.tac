    p = x + y
    t1 = y + z
    q = t1 + x
