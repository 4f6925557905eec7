# passes: idioms,jumps,dce
live a
    i = 0
L:  t1 = b[i]
    a[i] = t1
    i = i + 4
    if i < 400 goto L
