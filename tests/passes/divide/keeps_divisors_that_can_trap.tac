    p = x / 0
    q = x / -1
    r = x / y
