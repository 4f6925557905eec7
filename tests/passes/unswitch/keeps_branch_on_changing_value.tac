live s
L:  if mode == s goto M
    s = s * 2
M:  s = s + 1
    if s < 100 goto L
