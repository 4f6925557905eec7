# passes: rotate,dce
live a
L:  t1 = i * 4
    t2 = a[t1]
    if t2 == 0 goto E
    i = i + 1
    goto L
E:  a[t1] = 1
