# A store at the exit would be one that the program may never make.
live a
L:  t1 = a[k]
    if t1 >= i goto M
    a[k] = i
M:  i = i + 4
    if i < n goto L
