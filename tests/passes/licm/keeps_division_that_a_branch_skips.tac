live s
L:  if b == 0 goto M
    t1 = a / b
    s = s + t1
M:  s = s + 1
    if s < 100 goto L
