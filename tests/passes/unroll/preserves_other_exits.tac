# passes: unroll,jumps
live i
    i = 2
L:  t1 = a[i]
    if t1 == 0 goto E
    i = i - 1
    if i != 0 goto L
E:
