live q
    if z > 0 goto M
    p = x * y
M:
    q = x * y
