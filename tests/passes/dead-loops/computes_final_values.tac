# passes: dead-loops,jumps,dce
live i, s, x
L:  x = 3 * i
    s = s + k
    i = i + 2
    if i <= n goto L
