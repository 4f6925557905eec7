#define FOUR(i) "+r"(v[i]), "+r"(v[i + 1]), "+r"(v[i + 2]), "+r"(v[i + 3])
void f(long *v) {
    __asm__("nop" : FOUR(0), FOUR(4), FOUR(8), FOUR(12));
}
