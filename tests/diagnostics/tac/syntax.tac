x = a +
x = a + b * c
x = y = z
if x < goto L
if x < y L
if (x < y goto L
goto
prnt x
x y
a[i] = x + 1
x = a[i
x = a[i + 1]
x = 1 2
int a[10]
i32 b[]
read 5
x = 99999999999999999999
