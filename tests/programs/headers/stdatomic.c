// The generic functions of <stdatomic.h> serve every kind of object, and evaluate their operands once.
#include <assert.h>
#include <stdatomic.h>

struct pair { short a, b; };

int main(void) {
    atomic_int counters[2] = {1, 2}, *next = counters;
    atomic_store(next++, atomic_load(&counters[1]));
    assert(next == counters + 1 && atomic_fetch_add(counters, 3) == 2 && atomic_exchange(counters, 9) == 5);

    int expected = 0;
    assert(!atomic_compare_exchange_strong(counters, &expected, 4) && expected == 9);
    assert(atomic_compare_exchange_strong(counters, &expected, 4) && counters[0] == 4);

    _Atomic double real;
    atomic_init(&real, 1);
    assert(atomic_exchange_explicit(&real, 2.5, memory_order_relaxed) == 1 && atomic_load(&real) == 2.5);

    _Atomic struct pair pair;
    atomic_store(&pair, ((struct pair){3, 4}));
    assert(atomic_load(&pair).b == 4 && atomic_is_lock_free(&pair));

    int numbers[4];
    _Atomic(int *) cursor = numbers;
    assert(atomic_fetch_add(&cursor, 3) == numbers && atomic_fetch_sub(&cursor, 1) == numbers + 3);
    assert(atomic_load(&cursor) == numbers + 2);

    atomic_flag flag = ATOMIC_FLAG_INIT;
    assert(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set(&flag));
    atomic_flag_clear(&flag);
    atomic_thread_fence(memory_order_seq_cst);
    assert(!atomic_flag_test_and_set(&flag));
}
