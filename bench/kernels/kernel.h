/* What every kernel shares: seeded random numbers, a running digest and the number of rounds. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t random_state = 0x9e3779b97f4a7c15;
static uint64_t digest;

static inline uint32_t random_bits(void) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return random_state >> 32;
}

static inline int random_below(int bound) {
    return (uint64_t)random_bits() * bound >> 32;
}

static inline double random_unit(void) {
    return random_bits() / 4294967296.0;
}

static inline void record(uint64_t value) {
    digest = (digest ^ value) * 0x100000001b3;
}

/* The first argument, if there is one, replaces the kernel's usual number of rounds. */
static inline int rounds(int argc, char **argv, int usual) {
    return argc > 1 ? atoi(argv[1]) : usual;
}

static inline int finish(void) {
    printf("%016llx\n", (unsigned long long)digest);
    return 0;
}
