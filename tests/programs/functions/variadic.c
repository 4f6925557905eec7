// Defining and calling variadic functions, past the last argument register.
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include "../check.h"

struct small { int integer; float real; };
struct large { double cells[5]; };

static long double sum_list(const char *kinds, va_list list) {
    long double sum = 0;
    for (; *kinds; kinds++) switch (*kinds) {
        case 'i': sum += va_arg(list, int); break;
        case 'd': sum += va_arg(list, double); break;
        case 'L': sum += va_arg(list, long double); break;
        case 'w': sum += va_arg(list, __int128); break;
        case 'c': sum += __imag__ va_arg(list, double _Complex); break;
        case 's': sum += va_arg(list, struct small).real; break;
        case 'l': sum += va_arg(list, struct large).cells[4]; break;
        case '-': va_arg(list, int); break;
    }
    return sum;
}

static long double sum(const char *kinds, ...) {
    va_list list, copy;
    va_start(list, kinds);
    va_copy(copy, list);
    long double result = sum_list(kinds, list);
    CHECK(sum_list(kinds, copy) == result);
    va_end(copy);
    va_end(list);
    return result;
}

static void format(char *text, const char *form, ...) {
    va_list list;
    va_start(list, form);
    vsnprintf(text, 64, form, list);
    va_end(list);
}

int main(void) {
    CHECK(sum("") == 0 && sum("i-id", (char)1, 100, (short)2, 0.5f) == 3.5);
    CHECK(sum("iiiiiiiiii", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10) == 55);
    CHECK(sum("dddddddddd", 1., 2., 3., 4., 5., 6., 7., 8., 9., 10.) == 55);
    CHECK(sum("Lswlci", 1.5L, (struct small){0, 2}, (__int128)3, (struct large){{[4] = 4}}, 5.0i, 6) == 21.5);

    char text[64];
    void (*indirect)(char *, const char *, ...) = HIDDEN(&format);
    indirect(text, "%d %s %.1f %.1Lf", -1, "two", 3.0, 4.0L);
    CHECK(strcmp(text, "-1 two 3.0 4.0") == 0);
}
