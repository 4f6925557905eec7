param 1
param 2
call f, 1
