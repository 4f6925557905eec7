void leave(void) {
    __asm__ volatile("pop %%rax" : : : "rax", "rsp");
}
