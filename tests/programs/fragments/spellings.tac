// What people type or paste.
1) n := 3;
2. s←0
(3) t1 := n × 4
4: s=s+t1
5 n := n − 1
IF n ≥ 1 THEN GOTO(3);
Print(s)
if(s≠24)goto wrong
if s = 24 go to 20
wrong: print -1
20) t₁ = minus s
IfFalse t₁ ≤ 0 goto wrong
print = t₁ ÷ 5
print print
goto End
print -2
End:
