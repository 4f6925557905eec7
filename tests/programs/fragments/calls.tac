# Calls go to the C library. A `param` takes its value when it runs, and calls nest.
f64 base, power
c = 104
param c
call putchar, 1
c = -105
param c
c = 0
d = call abs, 1
param d
call putchar, 1
param 10
call putchar, 1
base = 2
param base
param 9.0
base = call sqrt, 1
param base
power = call pow, 2
print power
