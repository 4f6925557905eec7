    p = x * y
    q = y * x
    r = x - y
    s = y - x
