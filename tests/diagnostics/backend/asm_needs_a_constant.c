void interrupt(int number) {
    __asm__ volatile("int %0" : : "i"(number));
}
