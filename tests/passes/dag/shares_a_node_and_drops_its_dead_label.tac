live p, r, s
    p = q + r
    q = p - s
    r = q + r
    s = p - s
