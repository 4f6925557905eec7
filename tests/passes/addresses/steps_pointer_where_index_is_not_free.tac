# targets: riscv64
# passes: addresses,dce
function f(ptr p, i64 i, i64 n) {
    i64 t
B1:
B2:
    t = i * 4
    p[t] = 0_i32
    i = i + 1
    if i < n goto B2
B3:
    return
}
