void f(int n) {
    char room[n];
    __asm__("nop" :: "r"(room) : "rbp");
}
