live p, q
    p = x + y
    if z > 0 goto L
    x = 1
L:
    q = x + y
