    p = x + y
    x = z
    q = x + y
