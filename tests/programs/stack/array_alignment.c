// The x86-64 psABI aligns a local array of at least 16 bytes to 16.
// targets: x86_64
#include "../check.h"

__attribute__((noipa)) static int is_aligned(const void *object) { return (long)object % 16 == 0; }

int main(void) {
    char odd[3], first[17], pad[5], second[16];
    short third[9];
    is_aligned(odd), is_aligned(pad);
    CHECK(is_aligned(first) && is_aligned(second) && is_aligned(third));
}
