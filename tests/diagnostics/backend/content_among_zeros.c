int zeroed;
int five __attribute__((section(".bss"))) = 5;
