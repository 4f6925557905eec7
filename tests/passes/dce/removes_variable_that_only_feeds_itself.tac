live i
L:
    j = j + 2
    i = i + 1
    if i < n goto L
