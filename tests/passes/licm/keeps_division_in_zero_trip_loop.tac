live s
L:  if s >= 100 goto E
    t1 = a / b
    s = s + t1
    goto L
E:
