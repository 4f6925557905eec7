// Threads apply each operation at each width to objects that share a word. No update may be lost.
// flags: -pthread -latomic
#include <pthread.h>

#include "../check.h"

enum { THREADS = 4, ROUNDS = 20001 };
#define SEQ __ATOMIC_SEQ_CST

static pthread_barrier_t start;

#define DEFINE(name, type)                                                                              \
    static struct {                                                                                     \
        type swapped, added, synced, subtracted, flipped, bits, inverted, passed, own[THREADS];         \
    } name;                                                                                             \
    static _Atomic unsigned long name##_taken;                                                          \
    static void work_##name(int thread) {                                                               \
        type bit = 1 << thread;                                                                         \
        unsigned long taken = 0;                                                                        \
        pthread_barrier_wait(&start);                                                                   \
        for (int round = 0; round < ROUNDS; round++) {                                                  \
            type seen = __atomic_load_n(&name.swapped, __ATOMIC_RELAXED);                               \
            while (!__atomic_compare_exchange_n(&name.swapped, &seen, seen + 1, round & 1, SEQ, SEQ)) {} \
            do seen = __atomic_load_n(&name.synced, SEQ);                                               \
            while (!__sync_bool_compare_and_swap(&name.synced, seen, (type)(seen + 1)));                \
            __atomic_fetch_add(&name.added, 1, __ATOMIC_RELAXED);                                       \
            __atomic_sub_fetch(&name.subtracted, 1, SEQ);                                               \
            __atomic_fetch_xor(&name.flipped, bit, SEQ);                                                \
            CHECK(!(__atomic_fetch_or(&name.bits, bit, SEQ) & bit));                                    \
            CHECK(__atomic_fetch_and(&name.bits, ~bit, SEQ) & bit);                                     \
            taken += __atomic_fetch_nand(&name.inverted, -1, SEQ) != 0;                                 \
            taken += __atomic_exchange_n(&name.passed, 2, SEQ);                                         \
            __atomic_store_n(&name.own[thread], round, SEQ);                                            \
            CHECK(__atomic_load_n(&name.own[thread], SEQ) == (type)round);                              \
        }                                                                                               \
        name##_taken += taken;                                                                          \
    }                                                                                                   \
    static void check_##name(void) {                                                                    \
        long all = THREADS * ROUNDS;                                                                    \
        CHECK(name.swapped == (type)all && name.synced == (type)all && name.added == (type)all);        \
        CHECK(name.subtracted == (type)-all && name.flipped == 15 && !name.bits && !name.inverted);     \
        CHECK(name##_taken == all / 2 + 2 * (all - 1));                                                 \
    }

DEFINE(bytes, signed char)
DEFINE(halves, short)
DEFINE(words, int)
DEFINE(doubles, long)
DEFINE(quads, __int128)

static void *work(void *argument) {
    int thread = (long)argument;
    work_bytes(thread), work_halves(thread), work_words(thread), work_doubles(thread), work_quads(thread);
    return 0;
}

int main(void) {
    pthread_t threads[THREADS];
    pthread_barrier_init(&start, 0, THREADS);
    for (long thread = 0; thread < THREADS; thread++) pthread_create(&threads[thread], 0, work, (void *)thread);
    for (int thread = 0; thread < THREADS; thread++) pthread_join(threads[thread], 0);
    check_bytes(), check_halves(), check_words(), check_doubles(), check_quads();
}
