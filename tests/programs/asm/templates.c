// The text of a statement: unique numbers, labels, directives and other sections.
#include "../check.h"
#include "instructions.h"

static inline __attribute__((always_inline)) long or_seven(long a) {
    __asm__(JUMP_IF_ZERO(%0, .Lzero%=) JUMP(.Ldone%=) ".Lzero%=:" SET(%0, 7) ".Ldone%=:" : "+r"(a) : : "cc");
    return a;
}

static inline __attribute__((always_inline)) long with_numbered_labels(long a) {
    __asm__(JUMP(2f) "1:" ADD(%0, %0) JUMP(3f) "2:" JUMP(1b) "3:" : "+r"(a) : : "cc");
    return a;
}

#ifdef __x86_64__
#define BARE(number) "%c" #number
#else
#define BARE(number) "%" #number
#endif

struct entry { int place, key; };
extern const struct entry __start_entries[], __stop_entries[];

#define RECORD(key) \
    __asm__ volatile("1: nop\n.pushsection entries, \"a\"\n.balign 4\n.long 1b - ., " BARE(0) "\n.popsection" : : "i"(key))

NOINLINE void recorded(void) {
    RECORD(10);
    RECORD(20);
}

NOINLINE void recorded_elsewhere(void) __attribute__((section(".text.elsewhere")));
void recorded_elsewhere(void) { RECORD(30); }

__asm__(".macro twice_over instruction:vararg\n\\instruction\n\\instruction\n.endm");

NOINLINE long with_directives(long a) {
    __asm__(".p2align 4\n.rept 3\n" ADD(%0, %0) ".endr\ntwice_over " ADD(%0, %0) : "+r"(a) : : "cc");
    return a;
}

// The branch round the statement must reach, however long the text turns out to be.
NOINLINE long over_a_long_text(long a) {
    if (a) __asm__ volatile(".rept 3000\nnop\n.endr\n" ADD(%0, %0) : "+r"(a) : : "cc");
    return a + 1;
}

extern const char text_in_data[];

int main(void) {
    CHECK(or_seven(HIDDEN(0)) == 7 && or_seven(HIDDEN(3)) == 3);
    CHECK(with_numbered_labels(with_numbered_labels(HIDDEN(3))) == 12);
    CHECK(with_directives(HIDDEN(1)) == 32 && over_a_long_text(HIDDEN(0)) == 1 && over_a_long_text(HIDDEN(2)) == 5);
    recorded();
    recorded_elsewhere();
    CHECK(__stop_entries - __start_entries == 3);
    for (const struct entry *entry = __start_entries; entry < __stop_entries; entry++) {
        unsigned long function = (unsigned long)(entry->key == 30 ? recorded_elsewhere : recorded);
        CHECK((unsigned long)entry + entry->place - function < 64);
    }
    __asm__ volatile(".section .rodata\n.globl text_in_data\ntext_in_data: .asciz \"100%%\"\n.previous" : :);
    CHECK(text_in_data[3] == '%' && text_in_data[4] == 0);
}
