live p, q
    p = q + r
    q = q - s
    r = r + s
    u = q + r
