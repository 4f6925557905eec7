live
L:  if k == 0 goto B
A:  x = 1
B:  if k == 1 goto A
    i = i + 1
    if i < n goto L
