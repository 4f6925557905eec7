i32 a[4]
f64 b[4], a
p = a
p = b
