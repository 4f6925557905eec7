# If the loop runs no iteration, x keeps its old value. The product may now overflow.
live x
L:  if i >= n goto E
    x = a * b
    i = i + 1
    goto L
E:
