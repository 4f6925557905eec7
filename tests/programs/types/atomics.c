// Atomic objects, and that no update is lost between threads.
// flags: -pthread
#include <pthread.h>
#include <stdatomic.h>
#include "../check.h"

enum { THREADS = 3, ROUNDS = 5000 };
static atomic_long counter;
static _Atomic double total;
static atomic_flag lock = ATOMIC_FLAG_INIT;
static int guarded;
static _Thread_local int own = 5;

static void *work(void *unused) {
    for (int i = 0; i < ROUNDS; i++) {
        counter++;
        total += 0.5;
        own++;
        while (atomic_flag_test_and_set(&lock)) {}
        guarded++;
        atomic_flag_clear(&lock);
    }
    CHECK(own == 5 + ROUNDS);
    return unused;
}

int main(void) {
    _Atomic unsigned char byte = 250;
    unsigned char expected = 1;
    CHECK((byte += 10) == 4 && (byte *= 3) == 12 && atomic_exchange(&byte, 7) == 12);
    CHECK(!atomic_compare_exchange_strong(&byte, &expected, 9) && expected == 7);
    CHECK(atomic_compare_exchange_strong(&byte, &expected, 9) && atomic_fetch_xor(&byte, 1) == 9 && byte == 8);

    int cells[3], plain = 6;
    int *_Atomic cursor = cells;
    CHECK(cursor++ == cells && (cursor += 1) == &cells[2]);
    CHECK(__sync_fetch_and_nand(&plain, 3) == 6 && __atomic_sub_fetch(&plain, 1, __ATOMIC_RELAXED) == -4);

    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], 0, work, 0) == 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], 0);
    CHECK(counter == THREADS * ROUNDS && total == THREADS * ROUNDS / 2 && guarded == THREADS * ROUNDS && own == 5);
}
