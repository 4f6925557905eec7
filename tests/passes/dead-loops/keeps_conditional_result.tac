live x
L:  if i == k goto M
    x = i
M:  i = i + 1
    if i < n goto L
