/* SHA-256's compression function over a buffer. */
#include "kernel.h"
#include <math.h>

static uint32_t constants[64];

static uint32_t rotate(uint32_t x, int by) {
    return x >> by | x << (32 - by);
}

static void compress(uint32_t state[8], const uint8_t *block) {
    uint32_t w[64];
    for (int i = 0; i < 16; i++, block += 4)
        w[i] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
    for (int i = 16; i < 64; i++) {
        uint32_t early = rotate(w[i - 15], 7) ^ rotate(w[i - 15], 18) ^ w[i - 15] >> 3;
        uint32_t late = rotate(w[i - 2], 17) ^ rotate(w[i - 2], 19) ^ w[i - 2] >> 10;
        w[i] = w[i - 16] + early + w[i - 7] + late;
    }
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
    uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
    for (int i = 0; i < 64; i++) {
        uint32_t choice = (e & f) ^ (~e & g), majority = (a & b) ^ (a & c) ^ (b & c);
        uint32_t first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + constants[i] + w[i];
        uint32_t second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority;
        h = g, g = f, f = e, e = d + first;
        d = c, c = b, b = a, a = first + second;
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d;
    state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

static uint32_t fraction(double x) {
    return (x - floor(x)) * 4294967296.0;
}

int main(int argc, char **argv) {
    static uint8_t message[1 << 20];
    uint32_t state[8];
    for (int n = 2, found = 0; found < 64; n++) {
        int divisor = 2;
        while (n % divisor)
            divisor++;
        if (divisor == n && found < 8)
            state[found] = fraction(sqrt(n));
        if (divisor == n)
            constants[found++] = fraction(cbrt(n));
    }
    for (size_t i = 0; i < sizeof message; i++)
        message[i] = random_bits();
    for (int round = rounds(argc, argv, 55); round > 0; round--) {
        for (size_t at = 0; at < sizeof message; at += 64)
            compress(state, message + at);
        record(state[0]);
    }
    return finish();
}
