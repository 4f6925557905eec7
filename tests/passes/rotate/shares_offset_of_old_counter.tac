# i has changed by the time of the test, so t1 cannot be computed again from it.
live a
L:  t1 = i * 4
    i = a[t1]
    if i == 0 goto E
    a[t1] = 0
    goto L
E:
