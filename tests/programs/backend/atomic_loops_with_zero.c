// An atomic loop's operand may be zero, which some targets have a register for.
#include "../check.h"

long cell = 5;

int main(void) {
    CHECK(__atomic_fetch_xor(&cell, 0, __ATOMIC_SEQ_CST) == 5 && cell == 5);
    long expected = 0;
    CHECK(!__atomic_compare_exchange_n(&cell, &expected, 0, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST) && expected == 5);
    CHECK(__atomic_fetch_nand(&cell, 0, __ATOMIC_RELAXED) == 5 && cell == -1);
    CHECK(__atomic_exchange_n(&cell, 0, __ATOMIC_ACQUIRE) == -1 && cell == 0);
    return 0;
}
