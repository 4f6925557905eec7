live a
L:  t1 = i
I:  t2 = 4 * t1
    t3 = a[t2]
    i = i + 1
    if t3 != i goto I
    if i < n goto X
    goto L
X:
