f64 a[50]
live s
L:  t1 = a[i]
    s = s + t1
    i = i + 8
    if i < n goto L
