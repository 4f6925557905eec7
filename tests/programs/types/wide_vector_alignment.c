// On x86-64 a vector is placed by its size, but `_Alignof` promises 16 bytes unless more were asked for.
// targets: x86_64
#include "../check.h"

typedef float wide __attribute__((vector_size(64)));
typedef wide requested __attribute__((aligned(64)));
struct plain { char c; wide v; };
struct with_request { _Alignas(32) char c; wide v; };
struct like_wide { _Alignas(wide) char c; };

int main(void) {
    CHECK(_Alignof(wide) == 16 && _Alignof(wide[2]) == 16 && _Alignof(struct plain) == 16);
    CHECK(__alignof__(wide) == 64 && __alignof__(struct plain) == 64 && sizeof(struct plain) == 128);
    CHECK(_Alignof(requested) == 64 && _Alignof(struct with_request) == 64 && sizeof(struct like_wide) == 16);
}
