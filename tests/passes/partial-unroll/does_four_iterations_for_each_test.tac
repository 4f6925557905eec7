# passes: partial-unroll,jumps
live s
L:  s = s * i
    i = i + 1
    if i < n goto L
