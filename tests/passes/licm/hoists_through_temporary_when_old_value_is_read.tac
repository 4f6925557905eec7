live s
L:  s = s + x
    x = a * b
    if s < 100 goto L
