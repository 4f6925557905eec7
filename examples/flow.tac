# A loop whose conditions are left out, as in an exercise on data flow.
live total

(1) step = size * 2
(2) total = 0
(3) total = total + step
(4) if ? goto (6)
(5) step = size + 1
(6) limit = size * 2
(7) if ? goto (3)
