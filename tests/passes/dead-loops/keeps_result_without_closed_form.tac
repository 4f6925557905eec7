live s
L:  s = s * 3
    i = i + 1
    if i < n goto L
