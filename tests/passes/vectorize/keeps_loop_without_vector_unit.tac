# targets: riscv64
live a
L:  a[i] = k
    i = i + 4
    if i < n goto L
