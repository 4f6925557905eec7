# flags: -ffast-math
# passes: vectorize,dce
f64 a[50]
live s
    i = 0
L:  t1 = a[i]
    s = s + t1
    i = i + 8
    if i < 400 goto L
