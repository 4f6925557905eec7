data counter[4] !internal
data limit[4] !internal
data lent[4] !internal
data flag[4] !internal
data shared[4]
function f() -> ptr {
    i32 x
    x = limit[0]
    counter[0] = x
    x = flag[0] !volatile
    x = shared[0]
    return &lent
}
