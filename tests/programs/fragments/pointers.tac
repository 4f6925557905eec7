i32 a[4]
x = 1
p = &x
y = x + 1
*p = 10
z = x + 1
print y; print z

q = &p                  # a pointer to a pointer
r = *q
t1 = *r
print t1

f = 0
g = &f
*g = 0.5                # so `f` is a float
print f

p = a
end = &a[16]
n = 0
fill: *p = n
n = n + 4
p = p + 4
if p < end goto fill
t2 = p[-4]
print t2
t3 = p - a
print t3
