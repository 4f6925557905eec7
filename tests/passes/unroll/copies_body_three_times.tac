# passes: unroll,jumps
live s
    i = 0
L:  t1 = a[i]
    s = s + t1
    i = i + 4
    if i <= 8 goto L
