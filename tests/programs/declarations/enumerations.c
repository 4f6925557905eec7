// The types that enumerations and their constants get.
#include "../check.h"

#define HAS_TYPE(value, type) _Generic(value, type: 1, default: 0)

enum plain { first, second = first + 5, third };
enum negative { below = -1 };
enum wide { narrow = 1, huge = 1L << 40, next };
enum __attribute__((packed)) tiny { tiny_top = 255 };
enum __attribute__((packed)) small { small_low = -129 };
enum high { top_bit = 0x80000000 };

int main(void) {
    CHECK(third == 6 && HAS_TYPE(third, int) && HAS_TYPE((enum plain)0, unsigned));
    CHECK(HAS_TYPE((enum negative)0, int));
    CHECK(sizeof(enum wide) == 8 && HAS_TYPE(narrow, int) && HAS_TYPE(huge, unsigned long) && next == huge + 1);
    CHECK(sizeof(enum tiny) == 1 && sizeof(enum small) == 2);
    CHECK(top_bit > 0 && sizeof(enum high) == 4);
    struct { enum plain kind : 3; } field = {third};
    CHECK(field.kind == third);
}
