live s
L:  if s == 7 goto E
    s = s + 2
    if s < n goto L
E:
