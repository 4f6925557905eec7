// Formats are checked against their arguments, in the library's functions and in the program's own.
// flags: -Wall -Wformat-security -fdiagnostics-format=short
#include <stdio.h>
__attribute__((format(printf, 2, 3))) void report(int level, const char *format, ...);

void print(size_t size, char *text, float real, short small) {
    printf("%zu %-*.*s %f %hd %c %p %%\n", size, 4, 2, text, real, small, 'c', text);
    sscanf(text, "%f %*d %hd %9[^]x]", &real, &small, text);
    printf("%d\n", size);
    printf("%s %s\n", text);
    printf("%y\n", 1);
    printf(text);
    report(1, "%s\n", small, 2);
    sscanf(text, "%lf", &real);
}
