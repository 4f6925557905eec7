live s
L:  t1 = a * b
    t2 = t1 + c
    s = s + t2
    if s < 100 goto L
