# passes: rotate,dce
live s
L:  t1 = n
    n = n - 1
    if t1 == 0 goto E
    s = s * t1
    goto L
E:
