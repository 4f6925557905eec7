// The common constraints and modifiers of x86-64.
// targets: x86_64
#include "../check.h"

int table[8] = {10, 11, 12, 13, 14, 15, 16, 17};
NOINLINE int seven(void) { return 7; }

static void fixed_registers(void) {
    long a, b, c, d, source, destination;
    __asm__("mov $1, %%eax; mov $2, %%ebx; mov $3, %%ecx; mov $4, %%edx; mov $5, %%esi; mov $6, %%edi"
            : "=a"(a), "=b"(b), "=c"(c), "=d"(d), "=S"(source), "=D"(destination));
    CHECK(a == 1 && b == 2 && c == 3 && d == 4 && source == 5 && destination == 6);
    __asm__("add %%rbx, %%rax; add %%rcx, %%rax; add %%rdx, %%rax; add %%rsi, %%rax; add %%rdi, %%rax"
            : "=a"(a) : "a"(b), "b"(b), "c"(c), "d"(d), "S"(source), "D"(destination) : "cc");
    CHECK(a == 22);
    char from[8] = "letters", to[8], *read = from, *written = to;
    unsigned long count = 8;
    __asm__("rep movsb" : "+S"(read), "+D"(written), "+c"(count) : : "memory");
    CHECK(to[6] == 's' && count == 0 && read == from + 8 && written == to + 8);
}

static void register_classes(void) {
    unsigned x = HIDDEN(0x1234u);
    __asm__("xchgb %b0, %h0" : "+Q"(x));
    CHECK(x == 0x3412);
    unsigned char byte;
    __asm__("movb %b1, %0" : "=q"(byte) : "q"(x));
    CHECK(byte == 0x12);
    __asm__("movzbl %h1, %0" : "=R"(x) : "Q"(x));
    CHECK(x == 0x34);
    long address;
    __asm__("lea %a1, %0" : "=r"(address) : "p"(&table[HIDDEN(2)]));
    CHECK(address == (long)(table + 2));
    __asm__("addl %1, %0" : "+r"(x) : "g"(HIDDEN(2)) : "cc");
    __asm__("addl %1, %0" : "+r"(x) : "g"(3) : "cc");
    __asm__("addl %1, %0" : "+rm"(x) : "ri"(table[0]) : "cc");
    __asm__("" : : "X"(x));
    CHECK(x == 0x34 + 15);
}

static void widths(void) {
    unsigned long x = HIDDEN(-1ul);
    __asm__("movb $0, %b0" : "+r"(x));
    CHECK(x == ~0xfful);
    __asm__("movw $0, %w0" : "+r"(x));
    CHECK(x == ~0xfffful);
    __asm__("movl $5, %k0" : "+r"(x));
    CHECK(x == 5);
    int narrow;
    __asm__("movq $-9, %q0" : "=r"(narrow));
    CHECK((long)narrow == -9 && (unsigned long)(unsigned)narrow == 0xfffffff7);
    char c = 1;
    short s = 1;
    int i = 1;
    long l = 1;
    __asm__("inc%z0 %0; inc%z1 %1; inc%z2 %2; inc%z3 %3" : "+r"(c), "+r"(s), "+r"(i), "+r"(l) : : "cc");
    __asm__("neg%z0 %0; neg%z1 %1; neg%z2 %2; neg%z3 %3" : "+m"(c), "+m"(s), "+m"(i), "+m"(l) : : "cc");
    CHECK(c == -2 && s == -2 && i == -2 && l == -2);
    long pair[2] = {3, 4};
    __asm__("movq %H1, %0" : "=r"(l) : "o"(pair));
    CHECK(l == 4);
}

static void immediates(void) {
    long x = HIDDEN(1l);
    __asm__("shlq %1, %0; shlq %2, %0; addq %3, %0; shlq %4, %0; addq %5, %0; addq %6, %0"
            : "+r"(x) : "I"(3), "J"(33), "K"(-128), "M"(1), "N"(255), "e"(-70000) : "cc");
    CHECK(x == ((1l << 36) - 128) * 2 + 255 - 70000);
    __asm__("andl %1, %k0; orl %2, %k0" : "+r"(x) : "L"(0xff), "Z"(0x80000000l) : "cc");
    CHECK(x == (((255 - 256 - 70000) & 0xff) | 0x80000000l));
    __asm__("movabsq %1, %0" : "=r"(x) : "n"(0x123456789abl));
    CHECK(x == 0x123456789ab);
    __asm__("leaq %c1(%0), %0; addq $%n2, %0" : "+r"(x) : "i"(16), "i"(5) : "cc");
    CHECK(x == 0x123456789ab + 11);
    int value = HIDDEN(1);
    __asm__("shll %b1, %0" : "+r"(value) : "Ic"(HIDDEN(4)) : "cc");
    __asm__("shll %b1, %0" : "+r"(value) : "Ic"(2) : "cc");
    CHECK(value == 64);
}

static void symbols(void) {
    static int cells[4] = {1, 2, 3, 4};
    int value;
    const char *text;
    __asm__("movl %c1(%%rip), %0" : "=r"(value) : "i"(&cells[3]), "m"(cells));
    CHECK(value == 4);
    __asm__("movl %a1, %0" : "=r"(value) : "i"(cells + 1), "m"(cells));
    CHECK(value == 2);
    __asm__("leaq %c1(%%rip), %0" : "=r"(text) : "i"("string"));
    CHECK(text[0] == 's' && text[6] == 0);
    __asm__ volatile("sub $128, %%rsp; call %P1; add $128, %%rsp"
                     : "=a"(value) : "i"(seven) : "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "cc");
    CHECK(value == 7);
}

static void pairs(void) {
    unsigned __int128 product;
    __asm__("mulq %2" : "=A"(product) : "a"(HIDDEN(-1ul)), "r"(4ul) : "cc");
    CHECK(product == (unsigned __int128)-1ul * 4);
    __asm__("addq $4, %%rax; adcq $0, %%rdx" : "+A"(product) : : "cc");
    CHECK(product == (unsigned __int128)4 << 64);
    unsigned long high;
    __asm__("movq %%rdx, %0" : "=r"(high) : "A"(product));
    CHECK(high == 4);
    _Alignas(16) unsigned __int128 cell = product;
    __asm__("lock cmpxchg16b %1" : "+A"(product), "+m"(cell) : "b"(1l), "c"(2l) : "cc");
    CHECK(cell == ((unsigned __int128)2 << 64 | 1));
}

int main(void) {
    fixed_registers();
    register_classes();
    widths();
    immediates();
    symbols();
    pairs();
}
