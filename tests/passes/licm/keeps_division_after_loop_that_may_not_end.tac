live s
L:  s = s + 1
I:  s = s & 7
    if b == 0 goto I
    t1 = a / b
    s = s + t1
    if s < 100 goto L
