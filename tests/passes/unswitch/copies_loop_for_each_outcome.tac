live s
L:  if mode == 0 goto M
    s = s * 2
M:  s = s + 1
    if s < 100 goto L
