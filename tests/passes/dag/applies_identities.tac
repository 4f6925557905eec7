    p = x + 0
    q = 1 * x
    r = x / 1
    s = x - x
    u = 2 * x
    v = 6 * 7
