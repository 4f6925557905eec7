i32 a[4]
live s
L:  if s >= 100 goto E
    t1 = a[16]
    s = s + t1
    goto L
E:
