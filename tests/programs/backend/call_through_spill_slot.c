// A pointer to a function that finds no register is called where it is spilled, and is still there afterwards.

static long twice(long x) { return 2 * x; }

__attribute__((noipa)) static long fold(long (*apply)(long), const long *p, int count) {
    long a = p[0], b = p[1], c = p[2], d = p[3], e = p[4], f = p[5];
    while (count--) {
        long step = apply(count);
        a += step, b += a, c += b, d += c, e += d, f += e;
    }
    return a ^ b ^ c ^ d ^ e ^ f;
}

int main(void) {
    const long start[] = {1, 2, 3, 4, 5, 6};
    return fold(twice, start, 2) != (3 ^ 8 ^ 16 ^ 28 ^ 45 ^ 68);
}
