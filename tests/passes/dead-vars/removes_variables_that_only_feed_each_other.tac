live i
L:
    j = k + 2
    k = j * 3
    i = i + 1
    if i < n goto L
