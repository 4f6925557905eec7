# passes: idioms,jumps,dce
live a
    i = 400
L:  t1 = i - 4
    t2 = a[t1]
    a[i] = t2
    i = i - 4
    if i > 0 goto L
