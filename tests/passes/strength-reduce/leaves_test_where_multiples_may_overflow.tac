# The multiples of the values that are tested are never computed.
live a
L:  t1 = 4 * i
    t2 = 4 * j
    a[t1] = t2
    i = i + 1
    j = j - 1
    if i < j goto L
