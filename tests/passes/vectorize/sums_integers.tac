# passes: vectorize,dce
live s
    i = 0
L:  t1 = a[i]
    s = s + t1
    i = i + 4
    if i < 400 goto L
