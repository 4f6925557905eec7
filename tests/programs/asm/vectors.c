// Vectors, floats and integers in the vector registers.
// targets: x86_64 aarch64
#include "../check.h"

typedef int ints __attribute__((vector_size(16)));
typedef float floats __attribute__((vector_size(16)));
typedef short shorts __attribute__((vector_size(8)));

#ifdef __x86_64__
#define V "x"
#define ADD_INTS(to, from) "paddd " #from ", " #to ";"
#define MULTIPLY_FLOATS "mulps %1, %0"
#define ADD_SHORTS "paddw %1, %0"
#define ADD_DOUBLES "addsd %1, %0"
#define ADD_FLOAT "addss %1, %0"
#define COPY_THROUGH "movdqu %2, %1; movdqu %1, %0"
#define CLEAR "pxor %0, %0;"
#define FIXED "xmm9"
#define DOUBLE_FIXED "paddd %%xmm9, %%xmm9"
#else
#define V "w"
#define ADD_INTS(to, from) "add " #to ".4s, " #to ".4s, " #from ".4s;"
#define MULTIPLY_FLOATS "fmul %0.4s, %0.4s, %1.4s"
#define ADD_SHORTS "add %0.4h, %0.4h, %1.4h"
#define ADD_DOUBLES "fadd %d0, %d0, %d1"
#define ADD_FLOAT "fadd %s0, %s0, %s1"
#define COPY_THROUGH "ldr %q1, %2; str %q1, %0"
#define CLEAR "movi %0.4s, 0;"
#define FIXED "v9"
#define DOUBLE_FIXED "add v9.4s, v9.4s, v9.4s"
#endif

NOINLINE ints sum(ints a, ints b) {
    ints result;
    __asm__(CLEAR ADD_INTS(%0, %1) ADD_INTS(%0, %2) : "=&" V(result) : V(a), V(b));
    return result + a;
}

NOINLINE ints in_a_fixed_register(ints a) {
    register ints fixed __asm__(FIXED) = a;
    __asm__(DOUBLE_FIXED : "+" V(fixed));
    return fixed;
}

int main(void) {
    int one = HIDDEN(1);
    ints a = {one, 2, 3, 4}, b = {10, 20, 30, 40}, copy, scratch;
    CHECK(sum(a, b)[0] == 12 && sum(a, b)[3] == 48 && in_a_fixed_register(a)[2] == 6);
    for (int round = 0; round < 5 * one; round++) __asm__(ADD_INTS(%0, %1) : "+" V(b) : V(a));
    __asm__(COPY_THROUGH : "=m"(copy), "=&" V(scratch) : "m"(b));
    CHECK(copy[0] == 15 && scratch[3] == 60);

    floats f = {one, 2, 3, 4};
    __asm__(MULTIPLY_FLOATS : "+" V(f) : V((floats){2, 2, 2, 0.5}));
    CHECK(f[0] == 2 && f[3] == 2);
    shorts s = {one, 2, 3, 4};
    __asm__(ADD_SHORTS : "+" V(s) : V(s));
    CHECK(s[0] == 2 && s[3] == 8);

    double d = one;
    float single = one;
    int bits = one;
    __asm__(ADD_DOUBLES : "+" V(d) : V(0.5));
    __asm__(ADD_FLOAT : "+" V(single) : V(0.25f));
    __asm__(ADD_INTS(%0, %0) : "+" V(bits));
    CHECK(d == 1.5 && single == 1.25f && bits == 2);
}
