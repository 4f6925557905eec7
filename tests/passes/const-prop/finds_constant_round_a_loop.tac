    x = 1
L:
    if x == 1 goto M
    x = 2
M:
    n = n - x
    if n > 0 goto L
