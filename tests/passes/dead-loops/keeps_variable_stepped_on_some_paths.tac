live s
L:  if i == k goto M
    s = s + 1
M:  i = i + 1
    if i < n goto L
