# The heart of quicksort, for records of 12 bytes that start with their key.
# It splits records[first..last] around the last key, with the larger keys first.
live records

        low = first - 1
        high = last
        t1 = 12 * last
        pivot = records[t1]
rise:   low = low + 1
        t2 = 12 * low
        t3 = records[t2]
        if t3 > pivot goto rise
fall:   high = high - 1
        t4 = 12 * high
        t5 = records[t4]
        if t5 < pivot goto fall
        if high <= low goto done

        t6 = 12 * low           # exchange the two keys
        kept = records[t6]
        t7 = 12 * high
        t8 = records[t7]
        t9 = 12 * low
        records[t9] = t8
        t10 = 12 * high
        records[t10] = kept
        goto rise

done:   t11 = 12 * low          # put the pivot between the halves
        kept = records[t11]
        t12 = 12 * last
        t13 = records[t12]
        t14 = 12 * low
        records[t14] = t13
        t15 = 12 * last
        records[t15] = kept
