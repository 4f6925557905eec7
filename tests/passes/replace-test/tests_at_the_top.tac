# passes: replace-test,dce
live a
    i = 0
L:  if i >= 100 goto E
    a[k] = 0
    k = k + 4
    i = i + 1
    goto L
E:
