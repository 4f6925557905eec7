// Conversions and constants that are probably mistakes.
// flags: -Wall -Wextra -fdiagnostics-format=short
void take(char *);

int *convert(const char *text, unsigned char *bytes, long *wide, int number, unsigned size) {
    take(text);
    take(bytes);
    take(number);
    char small = 300, mask = 0xff;
    if (wide == text || number < size || (number & 7) < size)
        return wide;
    if (number = (int)wide)
        return &number;
    if (number & 1 == small)
        take(number / 0 + (mask << 32) + (2147483647 + 1) ? 0 : (void *)number);
    if (sizeof(int) == 8 && 1 << 40)
        return;
    return undeclared(0) ? 0 : 0;
}
