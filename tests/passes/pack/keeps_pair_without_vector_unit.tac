# targets: riscv64
function f(ptr p, f64 k) {
    p[0] = k
    p[8] = k
    return
}
