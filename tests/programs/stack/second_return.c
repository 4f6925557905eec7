// What a loop round a rare `setjmp` computes once is still there when the frame has been used for other values.
#include <setjmp.h>

#include "../check.h"

static jmp_buf again;
static _Thread_local long sum;
static volatile long values[24];
static int turn, has_jumped;

__attribute__((noipa)) static void pause(void) {}

#define EIGHT(step, n) step(n##0) step(n##1) step(n##2) step(n##3) step(n##4) step(n##5) step(n##6) step(n##7)
#define EACH(step) EIGHT(step, 0) EIGHT(step, 01) EIGHT(step, 02)
#define TAKE(n) long held##n = values[n];
#define GIVE(n) values[n] = held##n;

int main(void) {
    for (turn = 0; turn < 5; turn++) {
        if (__builtin_expect(turn == 2, 0)) setjmp(again);
        sum += turn * 0x123456789;
    }
    if (!has_jumped++) {
        EACH(TAKE) pause(); EACH(GIVE)
        turn = 3;
        longjmp(again, 1);
    }
    CHECK(sum == 17 * 0x123456789);
}
