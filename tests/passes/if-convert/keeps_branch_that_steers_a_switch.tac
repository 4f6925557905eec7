function interprets(ptr p, i32 x) {
    i32 op
L:  op = *p
    p = p + 4
    switch op {0: A, 1: B, default: E}
A:  print x
    goto L
B:  if x > 0 goto L
    p = p + 4
    goto L
E:  return
}
function counts(ptr p, i32 x) {
    i32 op
L:  op = *p
    p = p + 4
    switch op {0: A, 1: B, default: E}
A:  print x
    goto L
B:  if x > 0 goto L
    x = x + 4
    goto L
E:  return
}
