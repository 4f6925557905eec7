# The inner loop's exit now goes through the outer loop's store to a[k].
live a, b
O:  a[k] = i
    j = b[i]
I:  t1 = c[j]
    c[j] = i
    i = i + t1
    if i > n goto E
    if t1 > 0 goto I
    goto O
E:
