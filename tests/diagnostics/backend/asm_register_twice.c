void f(long x) {
    __asm__("nop" :: "a"(x) : "rax");
}
