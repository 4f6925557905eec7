// Each atomic operation works at each size and order, and the orders keep their promises between threads.
// flags: -pthread -latomic
#include "../check.h"
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { RELAXED, CONSUME, ACQUIRE, RELEASE, ACQ_REL, SEQ_CST };
enum { THREADS = 3, ROUNDS = 3000 };

// The neighbours show an access that is too wide.
#define OPERATIONS(type, update, load, store) \
    do { \
        _Alignas(8) type cells[3] = {1, 2, 3}, *cell = &cells[1], expected = 0; \
        __atomic_store_n(cell, -6, store); \
        CHECK(__atomic_load_n(cell, load) == (type)-6 && __atomic_exchange_n(cell, 12, update) == (type)-6); \
        CHECK(__atomic_fetch_add(cell, 3, update) == 12 && __atomic_sub_fetch(cell, 1, update) == 14); \
        CHECK(__atomic_fetch_and(cell, 7, update) == 14 && __atomic_fetch_or(cell, 9, update) == 6); \
        CHECK(__atomic_fetch_xor(cell, 5, update) == 15 && __atomic_nand_fetch(cell, 3, update) == (type)~2); \
        CHECK(!__atomic_compare_exchange_n(cell, &expected, 1, 0, update, load) && expected == (type)~2); \
        CHECK(__atomic_compare_exchange_n(cell, &expected, 9, 0, update, load)); \
        __atomic_thread_fence(update); \
        __atomic_signal_fence(update); \
        CHECK(cells[0] == 1 && cells[1] == 9 && cells[2] == 3); \
    } while (0)

#define AT_EACH_SIZE(...) \
    OPERATIONS(signed char, __VA_ARGS__); OPERATIONS(unsigned short, __VA_ARGS__); OPERATIONS(int, __VA_ARGS__); \
    OPERATIONS(unsigned, __VA_ARGS__); OPERATIONS(long, __VA_ARGS__)

NOINLINE void with_orders_unknown(int update, int load, int store) { AT_EACH_SIZE(update, load, store); }

static void alone(void) {
    AT_EACH_SIZE(RELAXED, RELAXED, RELAXED);
    AT_EACH_SIZE(CONSUME, CONSUME, RELAXED);
    AT_EACH_SIZE(ACQUIRE, ACQUIRE, RELAXED);
    AT_EACH_SIZE(RELEASE, RELAXED, RELEASE);
    AT_EACH_SIZE(ACQ_REL, ACQUIRE, RELEASE);
    AT_EACH_SIZE(SEQ_CST, SEQ_CST, SEQ_CST);
    with_orders_unknown(HIDDEN(ACQ_REL), HIDDEN(ACQUIRE), HIDDEN(RELEASE));
}

static struct { unsigned char byte, lock; unsigned short half; unsigned word; unsigned long wide; } counters;
static long guarded, guarded_by_sync;
static int sync_lock;

static void *contend(void *unused) {
    for (int round = 0; round < ROUNDS; round++) {
        __atomic_fetch_add(&counters.byte, 1, RELAXED);
        __atomic_fetch_add(&counters.half, 1, ACQUIRE);
        __atomic_fetch_sub(&counters.word, -1, RELEASE);
        unsigned long seen = __atomic_load_n(&counters.wide, RELAXED);
        while (!__atomic_compare_exchange_n(&counters.wide, &seen, seen + 1, 1, RELAXED, RELAXED)) {}
        while (__atomic_test_and_set(&counters.lock, ACQUIRE)) sched_yield();
        guarded++;
        __atomic_clear(&counters.lock, RELEASE);
        while (__sync_lock_test_and_set(&sync_lock, 1)) sched_yield();
        guarded_by_sync++;
        __sync_lock_release(&sync_lock);
    }
    return unused;
}

static atomic_int turn;
static int message;

// One side orders with its accesses, and the other with fences.
static void *answer(void *unused) {
    for (int round = 0; round < 200; round++) {
        while (atomic_load_explicit(&turn, memory_order_relaxed) != 1) sched_yield();
        atomic_thread_fence(memory_order_acquire);
        CHECK(message++ == 2 * round + 1);
        atomic_thread_fence(memory_order_release);
        atomic_store_explicit(&turn, 0, memory_order_relaxed);
    }
    return unused;
}

static void ask(void) {
    for (int round = 0; round < 200; round++) {
        CHECK(message++ == 2 * round);
        atomic_store_explicit(&turn, 1, memory_order_release);
        while (atomic_load_explicit(&turn, memory_order_acquire) != 0) sched_yield();
    }
}

static atomic_int flags[2][ROUNDS], arrivals;
static int saw_other[2][ROUNDS];

// A sequential store is seen before a later sequential load, so one side at least sees the other's flag.
static void *raise_flags(void *argument) {
    int side = argument != 0;
    for (int round = 0; round < ROUNDS; round++) {
        if (round % 30 == 0) {
            arrivals++;
            while (arrivals < 2 * (round / 30 + 1)) sched_yield();
        }
        atomic_store(&flags[side][round], 1);
        saw_other[side][round] = atomic_load(&flags[!side][round]);
    }
    return 0;
}

// A relaxed load is made again each time round.
static void *wait_for_turn(void *unused) {
    while (atomic_load_explicit(&turn, memory_order_relaxed) != 2) {}
    return unused;
}

int main(void) {
    alone();
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], 0, contend, 0);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], 0);
    enum { TOTAL = THREADS * ROUNDS };
    CHECK(counters.byte == TOTAL % 256 && counters.half == TOTAL && counters.word == TOTAL && counters.wide == TOTAL);
    CHECK(guarded == TOTAL && guarded_by_sync == TOTAL);

    pthread_create(&threads[0], 0, answer, 0);
    ask();
    pthread_create(&threads[1], 0, raise_flags, threads);
    raise_flags(0);
    pthread_create(&threads[2], 0, wait_for_turn, 0);
    sched_yield();
    atomic_store_explicit(&turn, 2, memory_order_relaxed);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], 0);
#ifndef __aarch64__ // qemu lets a load-acquire pass an earlier store-release.
    for (int round = 0; round < ROUNDS; round++) CHECK(saw_other[0][round] || saw_other[1][round]);
#endif
}
