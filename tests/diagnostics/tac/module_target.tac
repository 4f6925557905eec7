# targets: x86_64
target riscv64-linux-gnu
