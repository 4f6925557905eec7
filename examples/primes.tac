# Reads a limit below 10000, and prints how many primes there are up to it.
i8 composite[10000]
live

        read limit
        count = 0
        n = 2
next:   if n > limit goto done
        t1 = composite[n]
        if t1 goto skip
        count = count + 1
        multiple = n * n
cross:  if multiple > limit goto skip
        composite[multiple] = 1
        multiple = multiple + n
        goto cross
skip:   n = n + 1
        goto next
done:   print count
