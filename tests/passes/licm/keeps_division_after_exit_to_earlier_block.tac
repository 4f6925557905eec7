# The exit goes to the outer loop's header.
live s
O:  s = s + 1
    b = a[s]
L:  if s > 9 goto O
    t1 = 100 / b
    s = s + t1
    goto L
