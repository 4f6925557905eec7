// A memory operand is the object itself, wherever that is.
#include "../check.h"
#include "instructions.h"

long global = 1, array[5000] = {[3] = 2, [4999] = 3};
static long internal = 4;
_Thread_local long per_thread = 5;
extern char **environ;
struct record { char tag; long cells[4]; } record = {0, {6, 7, 8, 9}};

#define READ(object) ({ long value; __asm__(LOAD(%0, %1) : "=r"(value) : "m"(object)); value; })
#define WRITE(object, value) __asm__(STORE(%0, %1) : "=m"(object) : "r"((long)(value)))
#define INCREASE(object, amount) \
    ({ long sum; __asm__(LOAD(%1, %0) ADD(%1, %2) STORE(%0, %1) : "+m"(object), "=&r"(sum) : "r"((long)(amount))); })

NOINLINE void statics(long index) {
    CHECK(READ(global) == 1 && READ(array[3]) == 2 && READ(array[4999]) == 3 && READ(internal) == 4);
    CHECK(READ(per_thread) == 5 && READ(record.cells[1]) == 7 && READ(environ) == (long)environ);
    CHECK(READ(array[index]) == 2 && READ(record.cells[index - 1]) == 8);
    WRITE(global, 10);
    WRITE(array[index + 1], 11);
    INCREASE(internal, 8);
    INCREASE(per_thread, 8);
    CHECK(global == 10 && array[4] == 11 && internal == 12 && per_thread == 13);
}

NOINLINE void locals(long parameter, int index, struct record copy) {
    long scalar = 1, large[5000], variable[index + 1];
    _Alignas(64) long aligned = 2;
    large[0] = 3, large[4999] = 4, variable[index] = 5;
    CHECK(READ(scalar) == 1 && READ(aligned) == 2 && READ(large[0]) == 3 && READ(large[4999]) == 4);
    CHECK(READ(variable[index]) == 5 && READ(parameter) == 6 && READ(copy.cells[index]) == 9);
    for (int i = 0; i < 5000; i++) WRITE(large[i], i);
    for (int i = 0; i < 5000; i++) INCREASE(scalar, large[i]);
    CHECK(scalar == 1 + 4999 * 2500);
}

NOINLINE long whole_array(const long *cells) {
    long value;
    __asm__(LOAD(%0, %1) : "=r"(value) : "m"(*(const long(*)[])cells));
    return value;
}

#define TAKE(number) LOAD(%1, %number) ADD(%0, %1)
#define TAKE_TWENTY \
    TAKE(2) TAKE(3) TAKE(4) TAKE(5) TAKE(6) TAKE(7) TAKE(8) TAKE(9) TAKE(10) TAKE(11) \
    TAKE(12) TAKE(13) TAKE(14) TAKE(15) TAKE(16) TAKE(17) TAKE(18) TAKE(19) TAKE(20) TAKE(21)
#define FIVE(v, i) "m"(v[i]), "m"(v[i + 1]), "m"(v[i + 2]), "m"(v[i + 3]), "m"(v[i + 4])
#define SUM_OF_TWENTY(v) \
    ({ \
        long sum = 0, each; \
        __asm__(TAKE_TWENTY : "+&r"(sum), "=&r"(each) : FIVE(v, 0), FIVE(v, 5), FIVE(v, 10), FIVE(v, 15)); \
        sum; \
    })

NOINLINE void twenty(void) {
    static long fixed[20];
    long local[20];
    for (int i = 0; i < 20; i++) local[i] = i, fixed[i] = 2 * i;
    CHECK(SUM_OF_TWENTY(local) == 190 && SUM_OF_TWENTY(fixed) == 380);
#ifdef __OPTIMIZE__
    long *pointer = HIDDEN(&local[0]);
    CHECK(SUM_OF_TWENTY(pointer) == 190);
#endif
}

int main(void) {
    statics(HIDDEN(3));
    locals(HIDDEN(6), HIDDEN(3), record);
    CHECK(whole_array(record.cells) == 6);
    twenty();
}
