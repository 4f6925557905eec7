# passes: vectorize,dce
live a
    i = 0
L:  t1 = b[i]
    t2 = t1 + k
    a[i] = t2
    i = i + 4
    if i < 400 goto L
