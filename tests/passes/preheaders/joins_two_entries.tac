# The header has two predecessors outside the loop.
live s
    if n > 0 goto L
    s = 1
L:  s = s + n
    if s < 100 goto L
