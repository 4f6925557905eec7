Loop: x = 1
(2) goto loop
(2) goto (9)
Loop:
