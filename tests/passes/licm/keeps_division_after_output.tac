# What is printed before the trap must still be printed.
live s
L:  print s
    t1 = a / b
    s = s + t1
    if s < 100 goto L
