live s
L:  x = a * b
    s = s + x
    x = s
    s = s + x
    if s < 100 goto L
