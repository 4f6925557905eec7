live s
L:  s = s * i
    if s == 0 goto E
    i = i + 1
    if i < n goto L
E:
