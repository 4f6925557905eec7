# Floats spread to the names that they flow into, and the rest converts as in C.
i8 bytes[4]
i16 halves[2]
i64 wide[2], big
f32 singles[2]

read n
mean = n / 2            # an integer division, though `mean` is a float
print mean
mean = mean + 0.25
print mean
f64 ratio
read ratio
copy = ratio * n
print copy

bytes[1] = 300
t1 = bytes[1]
print t1
halves[2] = -2
t2 = halves[2]
print t2
big = 5000000000
wide[8] = big
big = wide[8]
print big
t3 = wide[8]
print t3
singles[4] = mean
back = singles[4]
print back
bytes[0] = copy
t4 = bytes[0]
print t4
tiny = 1e-7
print tiny
