# Every operator, on numbers that are read so that nothing folds.
read a; read b
x = a + b;  print x
x = a - b;  print x
x = a * b;  print x
x = a / b;  print x
x = a % b;  print x
x = a & b;  print x
x = a | b;  print x
x = a ^ b;  print x
x = b << b; print x
x = a >> 1; print x
x = -a;     print x
x = ~a;     print x
x = !a;     print x
x = a && b; print x
x = 0 || 0; print x
x = a < b;  print x
x = a <= a; print x
x = a > b;  print x
x = a >= b; print x
x = a == b; print x
x = a != b; print x
x = b - -4; print x
x = 0x10;   print x
