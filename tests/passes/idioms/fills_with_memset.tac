# passes: idioms,jumps,dce
live a
    i = 0
L:  t1 = 4 * i
    a[t1] = -1
    i = i + 1
    if i < n goto L
