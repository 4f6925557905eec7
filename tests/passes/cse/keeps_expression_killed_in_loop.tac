live q
    p = x * y
L:
    q = x * y
    x = x + 1
    if x < p goto L
