live s
    i = 0
O:  j = 0
I:  t1 = a * b
    t2 = t1 * i
    s = s + t2
    j = j + 1
    if j < n goto I
    i = i + 1
    if i < n goto O
