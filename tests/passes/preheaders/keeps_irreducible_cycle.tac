# A cycle with two entries has no header.
live s
    if n > 0 goto M
L:  s = s + 1
M:  s = s + 2
    if s < 100 goto L
