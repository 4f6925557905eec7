    i = -1
top:
    switch i goto zero, one, zero
    print 9             # out of range
    goto step
zero: print 0
    goto step
one: print 1
step:
    i = i + 1
    t1 = i > 3
    ifFalse t1 goto top
    if i goto inside    # into the middle of a loop
again: print 5
inside: i = i - 2
    if i > 0 goto again
    return 0
    print 7
