# Fills a table of 9 rows and 9 columns with row + column, then prints the sum of its diagonal.
i64 table[81]
live table

(1)  row = 0
(2)  column = 0
(3)  t1 = 9 * row
(4)  t2 = t1 + column
(5)  t3 = 8 * t2
(6)  t4 = row + column
(7)  table[t3] = t4
(8)  column = column + 1
(9)  if column < 9 goto (3)
(10) row = row + 1
(11) if row < 9 goto (2)
(12) sum = 0
(13) row = 0
(14) t5 = 80 * row
(15) t6 = table[t5]
(16) sum = sum + t6
(17) row = row + 1
(18) if row < 9 goto (14)
(19) print sum
