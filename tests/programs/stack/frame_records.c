// The chain of frame records is where each psABI has it, also in a variadic function and in one that calls `alloca`.
// flags: -fno-omit-frame-pointer
#include "../check.h"

#ifdef __riscv
enum { CALLERS_FRAME = -2, RETURN_ADDRESS = -1 };
#else
enum { CALLERS_FRAME = 0, RETURN_ADDRESS = 1 };
#endif

NOINLINE int inner(void **callers, ...) {
    void **own = __builtin_frame_address(0);
    return own[CALLERS_FRAME] == callers && own[RETURN_ADDRESS] == __builtin_return_address(0);
}

NOINLINE int outer(int size) {
    volatile char room[size];
    void **own = __builtin_frame_address(0);
    room[0] = inner(own, 1, 2);
    return room[0] && own[RETURN_ADDRESS] == __builtin_return_address(0);
}

int main(void) {
    CHECK(outer(HIDDEN(5000)));
    return 0;
}
