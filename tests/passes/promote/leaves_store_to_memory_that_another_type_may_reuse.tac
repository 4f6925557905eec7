# If the last float lands on the integer, it must be what is left there.
function f(ptr p, ptr q, i64 n) {
    i64 i
B1:
    i = 0
B2:
    *p = i !class=1
    q[i] = 2.0 !class=2
    i = i + 8
    if i < n goto B2
B3:
    return
}
