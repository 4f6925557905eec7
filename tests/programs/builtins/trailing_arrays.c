// An array at the end of a struct that a pointer leads to may be longer than its declaration says.
// flags: -O2
#include "../check.h"

struct last { int kind; char text[2]; };
struct middle { char text[2]; int kind; };
struct nested { int kind; struct last inner; };

int main(void) {
    long room[8];
    struct last declared;
    CHECK(__builtin_object_size(((struct last *)room)->text, 1) >= 60);
    CHECK(__builtin_object_size(((struct nested *)room)->inner.text, 1) >= 56);
    CHECK(__builtin_object_size(((struct middle *)room)->text, 1) == 2);
    CHECK(__builtin_object_size(declared.text, 1) == 2);
}
