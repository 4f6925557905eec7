live s
L:  if i >= n goto E
    s = s + 2
    i = i + 1
    goto L
E:
