    x = y * z
    x = 2
