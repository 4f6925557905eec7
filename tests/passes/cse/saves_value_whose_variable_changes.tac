live p, q
    p = x * y
    p = p + 1
    if z > 0 goto M
    q = x * y
M:
