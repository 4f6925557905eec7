i32 a[4], n
a = 1
x = 1.5
y = x % 2
z = a[x]
z = n[0]
p = &z
q = p * 2
n = p
big = 5000000000
read p
call f, 2
