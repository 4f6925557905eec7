live
    x = n + 1
    print x
    x = n + 2
    print x
