// The attributes that change a type's size, alignment or use.
#include "../check.h"

typedef unsigned __attribute__((mode(QI))) byte;
typedef int word __attribute__((__mode__(__word__)));
typedef float wide_float __attribute__((mode(DF)));
typedef int loose __attribute__((aligned(1)));
typedef int strict __attribute__((aligned(32)));
struct __attribute__((packed)) tight { char tag; long value; };
struct mixed { char tag; int value __attribute__((packed)); short rest; };
struct padded { char tag; } __attribute__((aligned));
struct relaxed { char tag; loose value; strict far; };

typedef union { int *number; const char *text; } either __attribute__((transparent_union));
static int first_byte(either pointer) { return pointer.text ? *pointer.text : -1; }

typedef unsigned __attribute__((may_alias)) any_bits;
NOINLINE static float overwrite(float *real, any_bits *bits) { *real = 1; *bits = 0; return *real; }

int main(void) {
    CHECK((byte)-1 == 255 && sizeof(word) == 8 && sizeof(wide_float) == 8);
    CHECK(sizeof(struct tight) == 9 && sizeof(struct mixed) == 8 && sizeof(struct padded) == 16);
    CHECK(__builtin_offsetof(struct relaxed, value) == 1 && sizeof(struct relaxed) == 64);
    struct tight tight;
    CHECK(__alignof__(tight.value) == 1 && _Alignof(strict) == 32);
    int number = 7;
    CHECK(first_byte(&number) == 7 && first_byte("a") == 'a' && first_byte(0) == -1);
    float real;
    CHECK(overwrite(&real, (any_bits *)&real) == 0);
}
