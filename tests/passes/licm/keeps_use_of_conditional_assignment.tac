# x is only sometimes a, so x + 1 is not invariant.
live s
L:  if s < 10 goto M
    x = a
M:  t1 = x + 1
    s = s + t1
    if s < 100 goto L
