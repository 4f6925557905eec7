// #pragma pack caps the alignment of members, and has a stack with labels.
#include <stddef.h>

#define LAYOUT { char c; long l; }
#define PACKED(declaration) _Pragma("pack(push, 1)") declaration _Pragma("pack(pop)")

#pragma pack(2)
struct two LAYOUT;
#pragma pack(push, outer, 4)
struct four LAYOUT;
#pragma pack(push)
struct still_four LAYOUT;
#pragma pack(push, 1)
struct one LAYOUT;
#pragma pack(pop, outer)
struct two_again LAYOUT;
#pragma pack()
PACKED(struct in_macro LAYOUT;)
struct natural LAYOUT;

int main(void) {
    return offsetof(struct two, l) != 2 || offsetof(struct four, l) != 4 || offsetof(struct still_four, l) != 4 ||
           offsetof(struct one, l) != 1 || offsetof(struct two_again, l) != 2 ||
           offsetof(struct in_macro, l) != 1 || offsetof(struct natural, l) != 8;
}
