// flags: -fno-strict-aliasing
/* Loops that are vectorized, at every length around a vector's, and with their arrays at every nearby distance. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define LOOP(name, To, From, head, body)                                                     \
    __attribute__((noinline)) static uint32_t name(void *target, void *source, int n, int k) { \
        To *to = target;                                                                     \
        From *from = source;                                                                 \
        uint32_t total = 7;                                                                  \
        int best = -5;                                                                       \
        head { body; }                                                                       \
        return total + best;                                                                 \
    }
#define UP for (int i = 0; i < n; i++)
#define DOWN for (int i = n - 1; i >= 0; i--)
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

LOOP(add, uint32_t, uint32_t, UP, to[i] += from[i] + k)
LOOP(add_downward, uint32_t, uint32_t, DOWN, to[i] += from[i] ^ i)
LOOP(neighbours, uint32_t, uint32_t, UP, to[i] = from[i - 1] - from[i] + from[i + 1])
LOOP(store_then_load, uint32_t, uint32_t, UP, to[i] = i; total += from[i])
LOOP(fixed_element, uint32_t, uint32_t, UP, to[i] += from[3])
LOOP(unsigned_counter, uint16_t, uint16_t, for (unsigned i = 0; i < (unsigned)n; i++), to[i] = from[i] * 3 + i)
LOOP(pointers, uint8_t, uint8_t, for (uint8_t *end = to + n; to != end;), *to++ ^= *from++)
LOOP(blend, uint8_t, uint8_t, UP, to[i] = (to[i] * (256 - k) + from[i] * k) >> 8)
LOOP(high_bits, uint8_t, int8_t, UP, to[i] = from[i] * 300 >> 9)
LOOP(signed_shift, int16_t, int16_t, UP, to[i] = from[i] >> 3)
LOOP(logical_shift, uint16_t, uint16_t, UP, to[i] = (uint32_t)(int16_t)from[i] >> 5)
LOOP(shift_out, uint16_t, uint16_t, UP, to[i] = (uint32_t)from[i] << 17 | 1)
LOOP(zero_filled, int16_t, int16_t, UP, to[i] = (uint32_t)(from[i] >> 4) >> 12)
LOOP(sign_filled, int32_t, int16_t, UP, to[i] = (uint32_t)from[i] >> 5; to[i] += (uint16_t)((uint32_t)from[i] >> 3))
LOOP(wide_shift, uint16_t, uint16_t, UP, to[i] = from[i] >> 2 ^ (from[i] - 70000) >> 17)
LOOP(wide_magnitude, uint8_t, uint8_t, UP, to[i] = abs(from[i] - 200))
LOOP(wrapping_index, uint8_t, uint8_t, for (unsigned i = 0; i < (unsigned)n; i++), to[i] += (from - k)[i + k])
LOOP(saturate, uint8_t, uint8_t, UP, to[i] = MIN(to[i] + from[i], 255))
LOOP(greater_byte, uint8_t, uint8_t, UP, to[i] = MAX(to[i] + 0, from[i] + 0))
LOOP(mixed_signs, uint8_t, int8_t, UP, to[i] = to[i] > from[i])
LOOP(widen, uint32_t, uint8_t, UP, to[i] = from[i] - 100)
LOOP(narrow, int8_t, uint64_t, UP, to[i] = from[i] >> 20)
LOOP(distance, uint8_t, uint8_t, UP, total += abs(to[i] - from[i]))
LOOP(magnitude, int8_t, int8_t, UP, total += abs(from[i]))
LOOP(dot_product, int16_t, int16_t, UP, total += to[i] * from[i])
LOOP(count, uint8_t, uint8_t, UP, if (from[i] > 200) total++)
LOOP(greatest, int, int, UP, best = MAX(best, from[i]))
LOOP(last_value, uint32_t, uint32_t, UP, to[i] = total = from[i] + 1)

static const struct {
    const char *name;
    uint32_t (*run)(void *, void *, int, int);
    int source_size;
} loops[] = {
#define ENTRY(name, From) {#name, name, sizeof(From)}
    ENTRY(add, uint32_t),
    ENTRY(add_downward, uint32_t),
    ENTRY(neighbours, uint32_t),
    ENTRY(store_then_load, uint32_t),
    ENTRY(fixed_element, uint32_t),
    ENTRY(unsigned_counter, uint16_t),
    ENTRY(pointers, uint8_t),
    ENTRY(blend, uint8_t),
    ENTRY(high_bits, int8_t),
    ENTRY(signed_shift, int16_t),
    ENTRY(logical_shift, uint16_t),
    ENTRY(shift_out, uint16_t),
    ENTRY(zero_filled, int16_t),
    ENTRY(sign_filled, int16_t),
    ENTRY(wide_shift, uint16_t),
    ENTRY(wide_magnitude, uint8_t),
    ENTRY(wrapping_index, uint8_t),
    ENTRY(saturate, uint8_t),
    ENTRY(greater_byte, uint8_t),
    ENTRY(mixed_signs, int8_t),
    ENTRY(widen, uint8_t),
    ENTRY(narrow, uint64_t),
    ENTRY(distance, uint8_t),
    ENTRY(magnitude, int8_t),
    ENTRY(dot_product, int16_t),
    ENTRY(count, uint8_t),
    ENTRY(greatest, int),
    ENTRY(last_value, uint32_t),
};

enum { BYTES = 768 };

static uint32_t digest_of(int loop, unsigned char *memory) {
    uint32_t digest = 0, seed = 1;
    for (int n = 0; n < 40; n += n % 16 < 2 || n % 16 > 13 ? 1 : 3)
        for (int apart = -18; apart <= 18; apart++) {
            for (int i = 0; i < BYTES; i++)
                memory[i] = (seed = seed * 1664525 + 1013904223) >> 24;
            unsigned char *to = memory + 256;
            digest += loops[loop].run(to, to + apart * loops[loop].source_size, n, seed >> 24);
            for (int i = 0; i < BYTES; i++)
                digest = digest * 33 + memory[i];
        }
    return digest;
}

int main(void) {
    unsigned char *memory = malloc(BYTES);
    for (size_t loop = 0; loop < sizeof loops / sizeof *loops; loop++)
        printf("%s %08x\n", loops[loop].name, digest_of(loop, memory));
    free(memory);
    return 0;
}
