# passes: vectorize,dce
live a, x
    i = 0
L:  x = b[i]
    a[i] = x
    i = i + 4
    if i < 400 goto L
